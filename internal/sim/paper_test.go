package sim_test

import (
	"encoding/hex"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

// twoHops is the paper's network under the paper's defence.
func twoHops(size int64, adversaries ...string) sim.Scenario {
	s := scenario(paperMesh(), "s1,s2,s3", "t", size, adversaries...)
	s.Defence = trust.Paper
	return s
}

func TestSourcesThatHearEachOtherDamagedConvictTheirRelay(t *testing.T) {
	seeds := effort(3, 5, 20)
	frames := medianPolluted(t, runSeeds(t, twoHops(20_000, "r:flip=0.1"), seeds), "r", "inference")
	if t.Logf("median %d polluted frames", frames); frames > 10 {
		t.Error("too slow")
	}
	for _, r := range runSeeds(t, twoHops(effort[int64](30_000, 100_000, megabyte)), seeds) {
		if wantIntact(t, r, ""); r.Watched < 3 || !slices.Equal(r.Forwarders, []string{"r"}) {
			t.Errorf("seed %d: watches %v, forwarders %v", r.Seed, r.Watches, r.Forwarders)
		}
	}
}

func TestThePapersDefenceWorksForNodesThatSeldomListen(t *testing.T) {
	s := scenario(mesh(diamond), "a", "d", 5000, "b:flip=0.1")
	s.Defence, s.CheckRate = trust.Paper, 0.2
	medianPolluted(t, runSeeds(t, s, 6), "b", "inference")
}

func TestThePapersOwnErrorRateRunsOnRealFrames(t *testing.T) {
	for _, delta := range []int{0, 2} {
		s := twoHops(10_000, "r:flip=0.1")
		s.Noise, s.Frames.HeaderBER, s.Frames.Delta = noiseOf("bsc:0.1"), 0.1, delta
		frames := medianPolluted(t, runSeeds(t, s, effort(1, 3, 20)), "r", "inference")
		if t.Logf("delta %d: median %d polluted frames", delta, frames); frames > 10 {
			t.Error("too slow")
		}
		s.Adversaries = nil
		wantIntact(t, run(t, s), "")
	}
}

// scatteredBytes writes the trace that is hardest on the header's sample: so few
// wrong bytes that it can miss them all, and so many wrong bits in each that they count.
func scatteredBytes(t *testing.T) string {
	random, line := rand.New(rand.NewPCG(4, 4)), make([]byte, 200_000)
	for at := range line {
		if random.Float64() < 0.014 {
			line[at] = byte(random.Uint32() | random.Uint32())
		}
	}
	var text []byte
	for frame := range slices.Chunk(line, 100) {
		text = append(hex.AppendEncode(text, frame), '\n')
	}
	path := filepath.Join(t.TempDir(), "scattered.hex")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRealNoiseConvictsPollutersAndNobodyElse(t *testing.T) {
	needSample(t)
	m := leipzig(t)
	specs := []string{"burst:ber=0.01,length=200", "burst:ber=0.02,length=16,bad=0.5"}
	for _, path := range must(filepath.Glob(shared(t, "traces") + "/*.hex.gz")) {
		specs = append(specs, "trace:"+path)
	}
	for _, spec := range append(specs, "trace:"+scatteredBytes(t)) {
		size := effort[int64](30_000, 100_000, 400_000)
		for name, s := range map[string]sim.Scenario{
			"leipzig": scenario(m, "n056", "n223", size, "n199:flip=0.1"),
			"paper":   twoHops(size/3, "r:flip=0.1"),
		} {
			s.Noise, s.Defence = noiseOf(spec), trust.Paper
			clean := s
			clean.Adversaries, clean.Alpha = nil, 0.01
			var watched, convicted int
			for _, r := range runSeeds(t, clean, effort(1, 2, 10)) {
				watched, convicted = watched+r.Watched, convicted+len(r.Convicted)
			}
			for i := range s.Flows[0].Sources { // the verdict comes in the first generation
				s.Flows[0].Sources[i].Size = 33_000 / int64(len(s.Flows[0].Sources))
			}
			frames := medianPolluted(t, runSeeds(t, s, effort(1, 5, 20)), s.Mesh.Names[s.Adversaries[0].Node], "inference")
			t.Logf("%-32s %-8s %d of %3d honest pairs convicted; a polluter after a median of %d frames", filepath.Base(spec), name, convicted, watched, frames)
			if watched == 0 || 100*convicted > watched || frames > 10 {
				t.Errorf("%s on %s: too many, or too slow", spec, name)
			}
		}
	}
}

// around has two parents (p, q) and two children (c, k) of the relay r, and a long way round.
const around = `s,p,0.9 s,q,0.9 p,q,0 p,r,0.5 q,r,0.5 r,p,1 r,q,1 r,c,0.5 r,k,0.5 c,r,1 k,r,1 c,k,1 c,t,1 k,t,1
	s,x,0.5 x,y,0.5 y,z,0.5 z,t,0.5`

// The paper's first corollary: one honest parent and one honest child are enough.
func TestOneHonestParentAndOneHonestChildAreEnough(t *testing.T) {
	for _, kind := range []string{"flip=0.1", "apart=0.1", "ghost"} {
		for _, r := range runSeeds(t, scenario(mesh(around), "s", "t", 150_000, "r:"+kind, "p:silent", "c:silent"), effort(1, 4, 20)) {
			first := slices.Concat(r.Plans[0].Paths[0], r.Plans[0].Beside)
			if !r.Intact || singledOut(r) != "r" || len(first) != 7 {
				t.Errorf("%s, seed %d: intact %v, convicted %v, avoided %v, first plan %v", kind, r.Seed, r.Intact, r.Convicted, r.Avoided, first)
			}
		}
	}
}

// The second: with all parents or all children in on it, watching can fail, but the receiver's check does not.
func TestColludingParentsOrChildrenLetNoWrongByteThrough(t *testing.T) {
	for _, gang := range [][]string{{"p:silent", "q:silent"}, {"c:silent", "k:silent"}, {"p:silent", "q:silent", "c:silent", "k:silent"}} {
		for _, kind := range []string{"mask", "ghost"} {
			s := scenario(mesh(around), "s", "t", 70_000, append(gang, "r:"+kind)...)
			for _, r := range runSeeds(t, s, effort(1, 2, 20)) {
				culprit := r.Adversaries[len(r.Adversaries)-1]
				if !r.Intact || culprit.PollutedFrames == 0 || len(r.Convicted) > 0 && named(r.Convicted) != "r" {
					t.Errorf("%v and %s, seed %d: intact %v, convicted %v, %+v", gang, kind, r.Seed, r.Intact, r.Convicted, culprit)
				}
			}
		}
	}
}

func TestALieAboutASilentSourceIsFoundFromDamagedCopies(t *testing.T) {
	for _, kind := range []string{"flip=0.1", "apart=0.1"} {
		s := twoHops(effort[int64](20_000, 50_000, 300_000), "s2:silent", "r:"+kind)
		s.Defence = trust.Full
		seeds, challenged := effort(2, 5, 20), 0
		for _, r := range runSeeds(t, s, seeds) {
			if !r.Intact || singledOut(r) != "r" {
				t.Errorf("%s, seed %d: intact %v, singled out %q", kind, r.Seed, r.Intact, singledOut(r))
			}
			challenged += min(r.Challenges, 1)
		}
		// Now and then the first lie is about another source's packet, and that source proves it at once.
		if challenged < seeds-seeds/10 {
			t.Errorf("%s: only %d of %d runs had a challenge", kind, challenged, seeds)
		}
	}
}

func TestSilentEndsCoverForTheirRelayEvenInAHunt(t *testing.T) {
	r := run(t, scenario(mesh(diamond), "a", "d", 10_000, "a:silent", "b:mask"))
	if wantIntact(t, r, ""); singledOut(r) != "b" {
		t.Errorf("avoided %v, suspects %v", r.Avoided, r.Suspects)
	}
	s := scenario(mesh(diamond), "a", "d", 10_000, "d:silent", "b:flip")
	s.CheckRate = 0
	if r = run(t, s); !r.Intact || r.Challenges+len(r.Convicted) > 0 {
		t.Errorf("intact %v, %d challenges, convicted %v", r.Intact, r.Challenges, r.Convicted)
	}
}

func TestAForgedPayloadFoolsInferenceButNotTheFullDefence(t *testing.T) {
	s := twoHops(100_000, "s2:frame")
	framed := slices.ContainsFunc(runSeeds(t, s, 2), func(r *sim.Result) bool { return named(r.Convicted) == "r" })
	s.Defence = trust.Full
	challenges := 0
	for _, r := range runSeeds(t, s, 2) {
		if wantIntact(t, r, ""); len(r.Avoided) > 0 {
			t.Errorf("seed %d: avoided %v", r.Seed, r.Avoided)
		}
		challenges += r.Challenges
	}
	if !framed || challenges == 0 {
		t.Errorf("the attack is too weak to test anything: framed %v, %d challenges", framed, challenges)
	}
}
