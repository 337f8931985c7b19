package web

import (
	"context"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim/air"
	"example.com/awdog/internal/tools/meshinit"
)

// patience only ends a test that would hang.
const patience = 90 * time.Second

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// liveMesh runs an air on loopback, and returns the configuration of each of its nodes.
func liveMesh(t *testing.T, csv string) map[string]node.Config {
	dir, mesh := t.TempDir(), must(topology.Parse(strings.NewReader(csv)))
	frames := frame.Options{Version: frame.Version, HeaderBER: frame.UnsetBER}.ForNoise(true) // as awdog init chooses them
	nodeDirs := must(meshinit.Write(dir, meshinit.Mesh{Mesh: mesh, Noise: must(noise.Parse(noise.Default)), Frames: frames, Seed: 1}))
	go must(air.Listen(must(air.Load(filepath.Join(dir, meshinit.AirFile))))).Run(t.Context())
	configs := make(map[string]node.Config)
	for i, name := range mesh.Names {
		config := must(node.LoadConfig(filepath.Join(dir, nodeDirs[i], meshinit.NodeFile)))
		config.Logger = slog.New(slog.DiscardHandler)
		configs[name] = config
	}
	return configs
}

func start(t *testing.T, config node.Config) *node.Node {
	running := must(node.Start(config))
	t.Cleanup(func() { _ = running.Close() })
	return running
}

// serve runs the server at an address, and returns the address that it got and a way to stop it.
func serve(t *testing.T, address string, config node.Config) (string, func()) {
	listener, ended := must(Listen(address)), make(chan struct{})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer close(ended)
		if err := Serve(ctx, listener, config, []string{"awdog", "web", "node.yaml"}); err != nil {
			t.Error(err)
		}
	}()
	stop := func() { cancel(); <-ended }
	t.Cleanup(stop)
	return listener.Addr().String(), stop
}
