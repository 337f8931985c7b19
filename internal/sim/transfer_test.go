package sim_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// diamond has a good path through b, and a worse one through c.
const diamond = "a,b,0.9 b,d,0.9 a,c,0.6 c,d,0.6"

// sending gives each source its data, and returns where that arrives.
func sending(s *sim.Scenario, data ...[]byte) []*bytes.Buffer {
	var outs []*bytes.Buffer
	for i := range data {
		outs = append(outs, new(bytes.Buffer))
		source := &s.Flows[0].Sources[i]
		source.Data, source.Size, source.Out = bytes.NewReader(data[i]), int64(len(data[i])), outs[i]
	}
	return outs
}

// endingInZeros is random, except for its last few bytes.
func endingInZeros(size int64) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(data[:max(size-3, 0)])
	return data
}

func TestAwkwardSizesArriveExactly(t *testing.T) {
	packet := payloadSize()
	for _, size := range []int64{0, 1, packet - 1, packet, packet + 1, 32*packet - 1, 32 * packet, 32*packet + 1} {
		s, data := scenario(mesh(diamond), "a", "d", 0, "b:bit"), endingInZeros(size)
		out := sending(&s, data)[0]
		if r := run(t, s); !r.Intact || r.Bytes != size || !bytes.Equal(out.Bytes(), data) {
			t.Errorf("%d bytes: intact %v (%s), and %d came out", size, r.Intact, r.Reason, out.Len())
		}
	}
}

func TestSourcesOfUnequalSizesShareAFlow(t *testing.T) {
	s := scenario(paperMesh(), "s1,s2,s3", "t", 0, "r:onoff=0.5")
	data := [][]byte{endingInZeros(7), nil, endingInZeros(180_000)}
	outs := sending(&s, data...)
	wantIntact(t, run(t, s), "r")
	for i := range data {
		if !bytes.Equal(outs[i].Bytes(), data[i]) {
			t.Errorf("source %d: sent %d bytes, and %d came out", i, len(data[i]), outs[i].Len())
		}
	}
}

func TestASourceCanRelayForAnother(t *testing.T) {
	r := run(t, scenario(mesh("a,b,0.8 b,c,0.8 c,d,0.8"), "b,a", "d", 60_000))
	if wantIntact(t, r, ""); !slices.Equal(r.Forwarders, []string{"b", "c"}) {
		t.Errorf("forwarders %v", r.Forwarders)
	}
}

func TestTwoWeakPathsCarryAFlowTogether(t *testing.T) {
	s := scenario(mesh("a,b,0.3 a,c,0.3 b,a,1 c,a,1 b,d,1 c,d,1 b,c,1"), "a", "d", 200_000)
	both := run(t, s)
	s.Mesh = s.Mesh.Without(nodes(s.Mesh, "c")...)
	// One path takes 1/0.3 + 1 frames a packet, and two take 1/0.51 + 1.
	if ratio := float64(both.AirBytes) / float64(run(t, s).AirBytes); len(both.Forwarders) != 2 || ratio > 0.8 {
		t.Errorf("forwarders %v, with %.2f of one path's air", both.Forwarders, ratio)
	}
}

func TestParityCarriesAFileWhereNoFrameArrivesClean(t *testing.T) {
	s := scenario(mesh("a,b,0,0.001 b,c,0,0.001"), "a", "c", 100_000)
	if _, err := sim.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), "--parity") {
		t.Errorf("without parity: %v", err)
	}
	s.Frames.Parity = 32
	wantIntact(t, run(t, s), "")
}

func TestEveryFormatCarriesAFilePastAPolluter(t *testing.T) {
	for _, options := range []frame.Options{{Parity: 128}, {HeaderBER: 0.05}, {HeaderBER: 0.1, Parity: 16}, {Delta: 8}, {Delta: 3, DeltaSample: 50}} {
		s := scenario(mesh(diamond), "a", "d", 20_000, "b:bit")
		s.Frames = options
		wantIntact(t, run(t, s), "b")
	}
}

func TestASeedRepeatsExactly(t *testing.T) {
	s := scenario(topology.Random(30, 5), "n01", "n17,n21", 50_000)
	onPath, _ := relaysOf(t, s)
	s = scenario(s.Mesh, "n01", "n17,n21", 50_000, onPath[0]+":replay")
	other := s
	other.Seed++
	if r := runAll(t, []sim.Scenario{s, s, other}); !reflect.DeepEqual(r[0], r[1]) || r[0].AirBytes == r[2].AirBytes {
		t.Errorf("air bytes %d and %d, and with another seed %d", r[0].AirBytes, r[1].AirBytes, r[2].AirBytes)
	}
}

func TestAReadErrorEndsTheRun(t *testing.T) {
	s, broken := scenario(mesh(diamond), "a", "d", 0), errors.New("broken disk")
	s.Flows[0].Sources[0].Data = io.MultiReader(bytes.NewReader(make([]byte, 400_000)), iotest.ErrReader(broken))
	if _, err := sim.Run(t.Context(), s); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

func TestFlowsCrossAndOneConvictionServesThemAll(t *testing.T) {
	m := mesh(diamond + " e,b,0.9 b,f,0.9 e,c,0.6 c,f,0.6")
	s := scenario(m, "a", "d,f", 100_000, "b:flip")
	later := sim.RandomFlow(nodes(m, "e"), nodes(m, "f"), 50_000)
	later.Start = 3 * time.Second
	s.Flows = append(s.Flows, sim.RandomFlow(nodes(m, "d"), nodes(m, "a"), 100_000), later)
	r := run(t, s)
	wantIntact(t, r, "b")
	for _, plan := range r.Plans {
		if plan.Flow == 2 && slices.Contains(plan.Paths[0], "b") {
			t.Errorf("the later flow went by %v", plan.Paths[0])
		}
	}
}

func TestAReceiverThatIsCutOffDoesNotStopTheOthers(t *testing.T) {
	r := run(t, scenario(mesh(diamond+" b,e,0.9"), "a", "e,d", 100_000, "b:bit"))
	if r.Intact || r.Deliveries[0].Intact || !r.Deliveries[1].Intact || !strings.Contains(r.Reason, "no honest path is left to e") {
		t.Errorf("%+v: %s", r.Deliveries, r.Reason)
	}
}

func TestAFlowOutlivesChangesToTheMesh(t *testing.T) {
	m := mesh(diamond)
	a, b, c, d := nodes(m, "a"), nodes(m, "b"), nodes(m, "c"), nodes(m, "d")
	const soon = 200 * time.Millisecond
	for name, changes := range map[string][]sim.Change{
		"a relay fails":            {{At: soon, Fail: b}},
		"the only other one joins": {{At: soon, Fail: b}, {At: 2 * time.Second, Join: c}},
		"the receiver is away":     {{At: soon, Fail: d}, {At: 20 * time.Second, Join: d}},
		"a link breaks":            {{At: soon, Links: []topology.Link{{From: b[0], To: d[0]}, {From: a[0], To: c[0], Quality: 0.9}}}},
		"the noise changes":        {{At: soon, Noise: noiseOf("erasure")}, {At: 2 * soon, Noise: noiseOf("burst:ber=0.02")}},
	} {
		s := scenario(m, "a", "d", 300_000)
		s.Changes = changes
		if r := run(t, s); !r.Intact || len(r.Convicted)+len(r.Avoided) > 0 || r.Seconds < changes[len(changes)-1].At.Seconds() {
			t.Errorf("%s: intact %v (%s) at %v s, convicted %v, avoided %v", name, r.Intact, r.Reason, r.Seconds, r.Convicted, r.Avoided)
		}
	}
}

func TestAFlowWhoseEndIsGoneEndsByItself(t *testing.T) {
	for _, end := range []string{"a", "d"} {
		s := scenario(mesh(diamond), "a", "d", 300_000)
		s.Changes = []sim.Change{{At: 200 * time.Millisecond, Fail: nodes(s.Mesh, end)}}
		if r := run(t, s); r.Intact || r.WrongBytes > 0 || !strings.Contains(r.Reason, "stalled") {
			t.Errorf("without %s: intact %v, reason %q", end, r.Intact, r.Reason)
		}
	}
}

// heapGrowth returns the live heap late in a run, over that after its first quarter.
func heapGrowth(t *testing.T, s sim.Scenario) float64 {
	var done int64
	var heaps []float64
	s.Progress = func(bytes int) {
		if done += int64(bytes); done*8 > s.Flows[0].Sources[0].Size*int64(2+5*len(heaps)) {
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			heaps = append(heaps, float64(stats.HeapAlloc))
		}
	}
	if r := run(t, s); !r.Intact {
		t.Fatal(r.Reason)
	}
	return heaps[1] / heaps[0]
}

func TestMemoryDoesNotGrowWithTheFileOrUnderAttack(t *testing.T) {
	needSample(t)
	for _, kind := range effort(nil, []string{"slander"}, []string{"silent", "slander", "replay", "frame", "spoof"}) {
		// The adversary stays in earshot, and its own memory is full after the first quarter.
		growth := heapGrowth(t, scenario(mesh("a,b,1 b,d,1 a,e,0.9 b,e,0.9 d,e,0.9"), "a", "d", 12*megabyte, "e:"+kind))
		if t.Logf("%s: the heap grew by %.2f", kind, growth); growth > 1.2 {
			t.Error("too much")
		}
	}
}
