package station_test

import (
	"encoding/binary"
	"runtime"
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// flooder is a, which leads a flow to c through b, and signs whatever might make b remember more.
type flooder struct {
	*air
	plan frame.Plan
}

var throughB = frame.Tree{{Node: b}, {Node: c, Parent: 1}}

func (f *flooder) round(generation int) frame.Round {
	return roundOf(&f.plan, uint32(generation))
}

func (f *flooder) replan() {
	f.plan.Epoch++
	f.post(a, &f.plan, throughB)
}

func (f *flooder) sendData(generation, serial int) {
	f.emit(original(a, f.round(generation), 0, binary.BigEndian.AppendUint64(nil, uint64(serial))))
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestNoFloodMakesANodeGrow(t *testing.T) {
	for name, flood := range map[string]struct {
		fills int // steps after which every limit has been reached
		step  func(f *flooder, i int)
	}{
		"frames of one generation": {800, func(f *flooder, i int) { f.sendData(0, i) }},
		"frames that add nothing": {800, func(f *flooder, i int) {
			if f.sendData(0, i); i == 0 {
				f.post(a, &frame.Manifest{Round: f.round(0), Length: 1}, throughB)
			}
		}},
		"frames under ever new plans": {2300, func(f *flooder, i int) {
			if f.sendData(0, i); i%50 == 0 {
				f.post(a, &frame.Manifest{Round: f.round(0)}, throughB)
				f.replan()
			}
		}},
		"ever later generations": {300, func(f *flooder, i int) {
			f.plan.Base = uint32(i)
			f.replan()
			f.sendData(i, i)
		}},
		"ever earlier generations": {300, func(f *flooder, i int) {
			f.plan.Base = uint32(1000 - i)
			f.replan()
			f.sendData(1000-i, i)
		}},
		"ever new flows": {300, func(f *flooder, i int) {
			binary.BigEndian.PutUint64(f.plan.Flow.Nonce[:], uint64(i))
			f.replan()
			f.sendData(0, i)
		}},
		"notices of a plan that never comes": {300, func(f *flooder, _ int) {
			f.post(a, &frame.Manifest{Round: frame.Round{Epoch: 9}, Digests: make([]frame.Digest, 32)}, throughB)
		}},
		"notices that never end, for a node that never answers": {300, func(f *flooder, i int) {
			part := &frame.Part{Serial: uint64(1000 + 2*i), Count: 2, Tree: throughB, Chunk: make([]byte, 900)}
			f.speak(a, part)
		}},
	} {
		f := &flooder{air: newAir(t, "a-b b-c", trust.Full)}
		f.loses = func(_, to frame.NodeID, _ []byte) bool { return to != b }
		f.plan = frame.Plan{
			Flow:  frame.Flow{Sources: []frame.NodeID{a}, Receivers: []frame.NodeID{c}},
			Lanes: []frame.Tree{{{Node: b}, {Node: a, Parent: 1}}},
		}
		f.replan()
		start, peak := liveHeap(), [2]int{}
		for i := range 2 * flood.fills {
			f.log = nil
			if flood.step(f, i); (i+1)%(flood.fills/10) == 0 {
				peak[i/flood.fills] = max(peak[i/flood.fills], liveHeap()-start)
			}
		}
		if len(f.nodes[b].Flows()) == 0 || peak[0] < 20_000 || peak[1] > peak[0]*5/4 {
			t.Errorf("%s: the heap grew by %d bytes, and by %d after twice as long", name, peak[0], peak[1])
		}
	}
}
