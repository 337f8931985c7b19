//go:build !race

// The race detector makes sync.Pool drop what it is given.

package station_test

import (
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// meter stands before a node, and counts the data frames that make it allocate.
type meter struct {
	station            *station.Station
	noise              *rand.Rand // damages some of the frames, unless it is nil
	on                 bool
	frames, allocating int
}

func (m *meter) allocates(call func()) bool {
	if !m.on {
		call()
		return false
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.Mallocs > before.Mallocs
}

func (m *meter) note(wire []byte, allocated bool) {
	if !m.on || !isData(wire) {
		return
	}
	if m.frames++; allocated {
		m.allocating++
	}
}

func (m *meter) Receive(now time.Duration, wire []byte) {
	if m.noise != nil && isData(wire) && m.noise.IntN(4) == 0 {
		wire = slices.Clone(wire)
		noise.Flip(m.noise, 0.005, wire)
	}
	m.note(wire, m.allocates(func() { m.station.Receive(now, wire) }))
}

func (m *meter) Transmit(now time.Duration) (wire []byte, class frame.Class) {
	allocated := m.allocates(func() { wire, class = m.station.Transmit(now) })
	m.note(wire, allocated)
	return wire, class
}

func (m *meter) Wake() time.Duration { return m.station.Wake() }

func TestDataFramesCostNoAllocationInTheSteadyState(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection empties the pools
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const warmUp, measured = 5 * window, window
	// The paper's defence runs the inference on every frame, and the full one checks fingerprints.
	for _, run := range []struct {
		defence trust.Defence
		bursts  bool
	}{{trust.Full, false}, {trust.Paper, false}, {trust.Full, true}} {
		if run.bursts {
			useFormat(t, leanVersion2)
		}
		net := newAir(t, "a-b b-c c-d", run.defence)
		if run.bursts {
			net.strain(a, b, c, d)
		}
		var meters []*meter
		for i, node := range net.nodes {
			meters = append(meters, &meter{station: node})
			net.radios[i] = meters[i]
		}
		if !run.bursts {
			meters[b].noise = rand.New(rand.NewPCG(1, 2))
		}
		delivered := 0
		net.onEvent = func(_ frame.NodeID, e event.Event) {
			if _, ok := e.(event.Delivered); ok {
				if delivered++; delivered == warmUp {
					for _, m := range meters {
						m.on = true
					}
				}
			}
		}
		net.send(a, d)
		net.streamUntil(func() bool { return delivered == warmUp+measured })
		for node, m := range meters {
			// Once a generation, the receiver makes the data to hand over, and
			// noise may have a relay hold more frames than it ever did.
			const allowed = measured
			if m.frames < measured*rlnc.Columns/2 || m.allocating > allowed {
				t.Errorf("%+v: %s allocated for %d of %d data frames", run, name(frame.NodeID(node)), m.allocating, m.frames)
			}
		}
	}
}
