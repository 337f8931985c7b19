package air

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/link"
)

func load(t *testing.T, path string) Config {
	t.Helper()
	config, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func TestVersionOneLoads(t *testing.T) {
	want := []topology.Link{{From: 0, To: 1, Quality: 0.5}, {From: 1, To: 0, Quality: 0.5}, {From: 1, To: 2, Quality: 1}, {From: 2, To: 0, Quality: 1}, {From: 2, To: 1, BER: 0.02, HasBER: true}}
	if config := load(t, "testdata/version1.yaml"); !slices.Equal(config.Mesh.Links, want) || config.Seed != 7 || config.Noise.String() != "bsc:0.01" {
		t.Errorf("got %+v with %v", config, config.Mesh.Links)
	}
}

func TestAMeshReadsBackAsItWasWritten(t *testing.T) {
	config, path := load(t, "testdata/version1.yaml"), filepath.Join(t.TempDir(), "air.yaml")
	for _, config.Mesh = range []*topology.Mesh{config.Mesh, topology.Random(30, 1)} {
		if err := os.WriteFile(path, config.Marshal(), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := load(t, path).Mesh; !slices.Equal(got.Names, config.Mesh.Names) || !slices.Equal(got.Links, config.Mesh.Links) {
			t.Errorf("got %v\nwant %v", got.Links, config.Mesh.Links)
		}
	}
}

// heardOf sends frames from a, one at a time, and returns what b hears.
func heardOf(t *testing.T, frames int, frame []byte) (heard [][]byte) {
	medium, err := Listen(load(t, "testdata/version1.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	arrivals := make(chan []byte, 1)
	medium.Heard = func(hearer string, wire []byte, _ bool) {
		if hearer != "b" {
			t.Errorf("%s heard a frame", hearer)
		}
		arrivals <- slices.Clone(wire)
	}
	go medium.Run(t.Context())
	for _, name := range []string{"stranger", "a"} {
		radio, err := link.DialAir(medium.Address().String(), name)
		if err != nil {
			t.Fatal(err)
		}
		for range frames {
			if err := radio.Send(frame); err != nil {
				t.Fatal(err)
			}
			if name != "a" {
				break
			}
			heard = append(heard, <-arrivals)
		}
		_ = radio.Close()
	}
	return heard
}

func TestTheAirDamagesFramesAsItsSeedSays(t *testing.T) {
	frame := make([]byte, 1000)
	heard := heardOf(t, 400, frame)
	if again := heardOf(t, 400, frame); !reflect.DeepEqual(heard, again) {
		t.Error("two runs differ")
	}
	damaged := slices.DeleteFunc(heard, func(wire []byte) bool { return bytes.Equal(wire, frame) })
	if len(damaged) < 160 || len(damaged) > 240 {
		t.Errorf("%d of 400 damaged on a link of quality 0.5", len(damaged))
	}
}
