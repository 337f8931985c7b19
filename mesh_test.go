package awdog_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim/air"
	"example.com/awdog/internal/tools/meshinit"
)

// patience only ends a test that would hang. No test is about speed.
const patience = 90 * time.Second

const (
	pair  = "a,d,1"
	chain = "a,b,0.9 b,d,0.9"
	// detour has two paths from a to d, and h on the far side.
	detour = "a,b,1 b,d,1 a,e,0.9 e,f,0.9 f,d,0.9 d,h,0.9"
)

var frameVersion = flag.Int("frames", frame.Version, "the version of the meshes' frames")

// mesh is live nodes and their air, on loopback and in this process.
type mesh struct {
	*testing.T
	dir    string
	air    *air.Air
	config air.Config
	nodes  map[string]*awdog.Node
}

type option func(*awdog.Config)

func drill(kinds ...string) option { return func(c *awdog.Config) { c.Adversary = kinds } }

func impatient(c *awdog.Config) { c.Grace = 2 * time.Second }

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func parseLinks(t *testing.T, rows string) *topology.Mesh {
	return must(topology.Parse(strings.NewReader("from,to,quality\n" + strings.ReplaceAll(rows, " ", "\n"))))(t)
}

// newMesh starts the air, and none of the nodes.
func newMesh(t *testing.T, rows string, listen ...func(*air.Air)) *mesh {
	return newMeshAt(t, 0, rows, listen...)
}

// newMeshAt is newMesh on a shared channel with a bit rate, or on none if that is 0.
func newMeshAt(t *testing.T, bitrate float64, rows string, listen ...func(*air.Air)) *mesh {
	m := &mesh{T: t, dir: t.TempDir(), nodes: make(map[string]*awdog.Node)}
	must(meshinit.Write(m.dir, meshinit.Mesh{
		Mesh: parseLinks(t, rows), Noise: must(noise.Parse(noise.Default))(t), Seed: 1, Bitrate: bitrate,
		Frames: frameOptions(),
	}))(t)
	m.config = must(air.Load(filepath.Join(m.dir, meshinit.AirFile)))(t)
	m.air = must(air.Listen(m.config))(t)
	for _, hook := range listen {
		hook(m.air)
	}
	go m.air.Run(t.Context())
	return m
}

func frameOptions() frame.Options {
	return frame.Options{Version: *frameVersion, HeaderBER: frame.UnsetBER}.ForNoise(true)
}

func (m *mesh) load(name string) awdog.Config {
	config := must(awdog.LoadConfig(filepath.Join(m.dir, name, meshinit.NodeFile)))(m)
	config.Logger = slog.New(slog.NewTextHandler(m.Output(), nil))
	return config
}

// start starts the nodes in a list such as "a b d", or restarts them.
func (m *mesh) start(names string, options ...option) {
	m.Helper()
	for name := range strings.FieldsSeq(names) {
		m.stop(name)
		config := m.load(name)
		for _, apply := range options {
			apply(&config)
		}
		node := must(awdog.Start(config))(m)
		m.nodes[name] = node
		m.Cleanup(func() { check(m, node.Close()) })
	}
}

func (m *mesh) stop(name string) {
	if node := m.nodes[name]; node != nil {
		check(m, node.Close())
	}
}

func (m *mesh) relink(rows string) {
	m.config.Mesh = parseLinks(m.T, rows)
	m.air.Change(m.config)
}

func (m *mesh) status(name string) awdog.Status { return must(m.nodes[name].Status(m.Context()))(m) }

func (m *mesh) send(name string, data io.Reader, to ...string) error {
	return sendFrom(m.Context(), m.nodes["a"], name, data, to...)
}

func sendFrom(ctx context.Context, node *awdog.Node, name string, data io.Reader, to ...string) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return node.Send(ctx, name, data, to...)
}

// deliver sends random bytes from a to d, and checks that they arrive.
func (m *mesh) deliver(name string, size int) {
	m.Helper()
	data := randomBytes(size)
	check(m, m.send(name, bytes.NewReader(data), "d"))
	m.wantFile("d", name, data)
}

// deliverBeside is deliver in a flow with a second receiver, which never confirms it.
// It returns when d has the file, and leaves the lead to wait for the other.
func (m *mesh) deliverBeside(other string, size int) {
	m.Helper()
	data, source, name := randomBytes(size), m.nodes["a"], "beside "+other
	var sender sync.WaitGroup
	m.Cleanup(sender.Wait)
	sender.Go(func() {
		if err := sendFrom(m.Context(), source, name, bytes.NewReader(data), "d", other); err == nil {
			m.Errorf("%s is said to have the file", other)
		}
	})
	m.eventually("d has the file", func() bool { return slices.Contains(m.inbox("d"), name) })
	m.wantFile("d", name, data)
}

func (m *mesh) wantFile(node, name string, want []byte) {
	m.Helper()
	if got := must(os.ReadFile(filepath.Join(m.dir, node, "inbox", name)))(m); !bytes.Equal(got, want) {
		m.Errorf("%s has %d bytes in %q that differ from the %d sent", node, len(got), name, len(want))
	}
}

func (m *mesh) inbox(node string) (names []string) {
	for _, entry := range must(os.ReadDir(filepath.Join(m.dir, node, "inbox")))(m) {
		names = append(names, entry.Name())
	}
	return names
}

func (m *mesh) eventually(what string, holds func() bool) {
	m.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.Fatalf("gave up waiting until %s", what)
		}
	}
}

// awaitReach waits until a has a path to so many nodes.
func (m *mesh) awaitReach(count int) {
	m.Helper()
	m.eventually("a knows the mesh", func() bool { return len(m.status("a").Reachable) == count })
}

func (m *mesh) awaitVerdicts(nodes string, convicted ...string) {
	m.Helper()
	for node := range strings.FieldsSeq(nodes) {
		m.eventually(node+" convicts exactly "+strings.Join(convicted, " "), func() bool { return slices.Equal(named(m.status(node).Convicted), convicted) })
	}
}

func (m *mesh) wantNoBlame(nodes string) {
	m.Helper()
	for node := range strings.FieldsSeq(nodes) {
		if status := m.status(node); len(status.Convicted)+len(status.Avoided) > 0 {
			m.Errorf("%s convicts %v and avoids %v", node, status.Convicted, status.Avoided)
		}
	}
}

func wantFailure(t *testing.T, err error, words string) {
	t.Helper()
	if !errors.Is(err, awdog.ErrNotDelivered) || !strings.Contains(err.Error(), words) {
		t.Fatalf("got %v, want ErrNotDelivered with %q", err, words)
	}
}

func named(verdicts []awdog.Verdict) (names []string) {
	for _, v := range verdicts {
		names = append(names, v.Node)
	}
	return names
}

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size), byte(size >> 8)}).Read(data)
	return data
}

// sendInterrupted sends a file from a to d, and calls interrupt when d has a part of it.
func (m *mesh) sendInterrupted(name string, interrupt func()) ([]byte, error) {
	m.Helper()
	data, resume := randomBytes(600_000), make(chan struct{})
	var sender sync.WaitGroup
	var err error
	source := m.nodes["a"]
	sender.Go(func() {
		err = sendFrom(m.Context(), source, name, io.MultiReader(bytes.NewReader(data[:400_000]), gate(resume), bytes.NewReader(data[400_000:])), "d")
	})
	m.eventually("d has a part", func() bool {
		return slices.ContainsFunc(m.status("d").Flows, func(f awdog.Flow) bool { return f.Name == name && f.Bytes > 0 })
	})
	interrupt()
	close(resume)
	sender.Wait()
	return data, err
}

// gate is an empty reader that ends when it is closed.
type gate chan struct{}

func (g gate) Read([]byte) (int, error) {
	<-g
	return 0, io.EOF
}
