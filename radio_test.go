package awdog_test

import (
	"math"
	"sync/atomic"
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/air"
)

// radioBitrate is that of a shared channel on which nodes send at 2 Mbit/s. Under version 1 each takes a third of it.
func radioBitrate() float64 {
	if *frameVersion == 1 {
		return 6e6
	}
	return 2e6
}

// newRadioMesh is slow, so few tests use it.
func newRadioMesh(t *testing.T, rows string, listen ...func(*air.Air)) *mesh {
	m := newMeshAt(t, radioBitrate(), rows, listen...)
	if rate := m.load("a").Rate; rate != 2e6 {
		t.Fatalf("the nodes' rate is %d", rate)
	}
	return m
}

// wantAtMost holds a measurement of a live mesh to a bound. A busy machine can spoil one, so it has three tries.
func wantAtMost(t *testing.T, bound float64, unit string, measure func(*testing.T) float64) {
	if !*radioRate {
		t.Skip("this takes -radio-rate")
	}
	t.Parallel()
	for range 3 {
		got := math.Inf(1)
		t.Run("try", func(t *testing.T) { got = measure(t) })
		if t.Logf("measured %.2f %s", got, unit); got <= bound || t.Failed() {
			return
		}
	}
	t.Errorf("want at most %v %s", bound, unit)
}

func TestRadioAirIsThatOfTheSimulator(t *testing.T) {
	wantAtMost(t, 15, "per cent of difference", compareAir)
}

// compareAir runs one scenario live and simulated, and returns by how many per cent their air differs.
func compareAir(t *testing.T) float64 {
	const size = 400_000
	format := must(frame.NewFormat(frameOptions()))(t)
	var sinceThePlan atomic.Int64
	m := newRadioMesh(t, "a,b,0.9 b,c,0.8 c,d,0.9", func(a *air.Air) {
		a.Sent = func(_ string, wire []byte) {
			notice, _ := frametest.Notice(format, wire)
			if _, isPlan := notice.(*frame.Plan); isPlan || sinceThePlan.Load() > 0 {
				sinceThePlan.Add(int64(len(wire)))
			}
		}
	})
	m.start("a b c d")
	m.deliver("file", size)
	live := sinceThePlan.Load()

	links := m.config.Mesh
	simulated := must(sim.Run(t.Context(), sim.Scenario{
		Mesh: links, Noise: m.config.Noise, Medium: sim.Shared, Bitrate: radioBitrate(), Frames: frameOptions(),
		Flows:   []sim.Flow{sim.RandomFlow([]int{must(links.Find("a"))(t)}, []int{must(links.Find("d"))(t)}, size)},
		Defence: trust.Full, Alpha: 1e-6, CheckRate: 1, Seed: m.config.Seed,
	}))(t)
	if !simulated.Intact {
		t.Fatal(simulated.Reason)
	}
	return 100 * math.Abs(float64(live)/float64(simulated.AirBytes)-1)
}
