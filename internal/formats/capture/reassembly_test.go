package capture_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/capture/capturetest"
)

func TestFragmentsJoinInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 200 {
		var packets [][]byte
		for id, wire := range wires {
			for _, part := range capturetest.Fragments(4+2*(round%2), id, 16+8*random.IntN(id*100%200+1), wire) {
				// Ethernet pads a short packet, and batman-adv repeats a broadcast.
				packets = append(packets, slices.Repeat([][]byte{append(part, 0, 0, 0)}, 1+random.IntN(2))...)
			}
		}
		random.Shuffle(len(packets), func(a, b int) { packets[a], packets[b] = packets[b], packets[a] })
		read, census, err := readAll(atOneTime(packets))
		got, want := slices.SortedFunc(slices.Values(wiresOf(read)), bytes.Compare), slices.SortedFunc(slices.Values(wires), bytes.Compare)
		if err != nil || census.Fragmented != 0 || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("round %d: %d frames, %d incomplete, %v", round, len(got), census.Fragmented, err)
		}
	}
}

// atOneTime returns a capture in which no fragment expires.
func atOneTime(packets [][]byte) []byte {
	file := capturetest.Pcap(rawIP)
	header := len(file)
	for _, packet := range packets {
		file = append(file, capturetest.Pcap(rawIP, packet)[header:]...)
	}
	return file
}

func TestFragmentsOfDifferentDatagramsStayApart(t *testing.T) {
	other := bytes.Repeat([]byte{8}, len(wires[1]))
	old, fresh := capturetest.Fragments(4, 7, 800, wires[1]), capturetest.Fragments(4, 7, 800, other)
	var crowd [][]byte
	for id := range 1024 {
		crowd = append(crowd, capturetest.Fragments(4, 100+id, 800, other)[1])
	}
	for name, c := range map[string]struct {
		file       []byte
		want       [][]byte
		incomplete int
	}{
		"a number used again":      {atOneTime(slices.Concat(old, fresh)), [][]byte{wires[1], other}, 0},
		"after a lost fragment":    {atOneTime(slices.Concat(old[:1], fresh)), [][]byte{other}, 1},
		"too late":                 {capturetest.Pcap(rawIP, slices.Concat(old[:1], crowd[:40], fresh[1:])...), nil, 1},
		"past the limit of memory": {atOneTime(slices.Concat(old[:1], crowd, old[1:])), nil, 1},
		"just within it":           {atOneTime(slices.Concat(old[:1], crowd[1:], old[1:])), wires[1:2], 0},
	} {
		packets, census, err := readAll(c.file)
		if err != nil || census.Fragmented != c.incomplete || !slices.EqualFunc(wiresOf(packets), c.want, bytes.Equal) {
			t.Errorf("%s: %d frames, %d incomplete, %v", name, len(wiresOf(packets)), census.Fragmented, err)
		}
	}
}

// Linux 6.1 sent the sample over simulated radios: UDP, split by IP, inside batman-adv, on 802.11s.
// The sums are of the datagrams that tshark 4.0 finds in it, without their first four bytes.
func TestWhatLinuxSends(t *testing.T) {
	file, err := os.ReadFile("testdata/batman-on-80211s.pcap.gz")
	sums, sumsErr := os.ReadFile("testdata/batman-on-80211s.sha256")
	if err != nil || sumsErr != nil {
		t.Fatal(err, sumsErr)
	}
	packets, _, err := readAll(file)
	var got []string
	for _, wire := range wiresOf(packets) {
		sum := sha256.Sum256(wire)
		got = append(got, hex.EncodeToString(sum[:]))
	}
	if slices.Sort(got); err != nil || !slices.Equal(slices.Compact(got), strings.Fields(string(sums))) {
		t.Errorf("found %q, %v", got, err)
	}
}
