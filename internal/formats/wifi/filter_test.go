package wifi

import (
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/net/bpf"

	"example.com/awdog/internal/protocol/frame"
)

func newFilter(t *testing.T) (passes func(packet []byte) bool) {
	machine, err := bpf.NewVM(Filter())
	if err != nil {
		t.Fatal(err)
	}
	return func(packet []byte) bool {
		kept, err := machine.Run(packet)
		return err == nil && kept >= len(packet)
	}
}

func TestTheFilterPassesAllThatTheParserTakes(t *testing.T) {
	passes, random, taken := newFilter(t), rand.New(rand.NewPCG(1, 1)), 0
	const trials = 20_000
	for range trials {
		size := []int{1, 90, frame.Size - fcsSize, frame.Size - 1, frame.Size}[random.IntN(5)]
		raw := append(appendFrame(nil, Address{2}, 0, make([]byte, size)), "FCS?"...)
		for range random.IntN(80) {
			raw[random.IntN(bodyAt)] ^= 1 << random.IntN(8)
		}
		// The header's length takes two bytes, and the driver may flag a frame and leave its FCS out.
		fields := make([]byte, 1+random.IntN(400))
		if fields[0] = flagFCS; random.IntN(2) == 0 {
			fields[0], raw = flagBadFCS, raw[:len(raw)-fcsSize]
		}
		packet := slices.Concat(appendRadiotap(nil, 1<<fieldFlags, fields...), raw)
		if _, wire := hear(packet); wire != nil {
			if taken++; !passes(packet) {
				t.Fatalf("dropped %d bytes behind %x", size, raw[:bodyAt])
			}
		}
	}
	if taken < trials/2 || taken == trials {
		t.Errorf("the parser took %d of %d, so the damage does not reach its limits", taken, trials)
	}
}

func TestTheFilterDropsForeignFrames(t *testing.T) {
	passes, random := newFilter(t), rand.NewChaCha8([32]byte{1})
	for size := range 2000 {
		packet := AppendReceived(nil, Address{2}, 0, make([]byte, size), false)
		raw := packet[packet[2]:]
		_, _ = random.Read(raw[bssidAt : bssidAt+len(bssid)])
		copy(raw[bodyAt-2:], "\x08\x00")
		// One of these lengths may be a data frame of ours that has lost both its marks.
		if want := size == frame.Size || size == frame.Size-fcsSize; passes(packet) != want {
			t.Errorf("a body of %d bytes: passed is %v", size, !want)
		}
	}
}
