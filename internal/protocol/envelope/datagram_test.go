package envelope

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	timedSample = "\x01\x03\xff\xff\xff\xff\xff\xff\xff\xff\x03cam\x00\x00\x01\xf4"
	// timedDatagram entered its flow at 70 s, after a wait of 20 ms.
	timedDatagram = "\x00\x02\x00\x01\x11\x70\x00\x14hi"
)

var (
	untimed = Envelope{Kind: Datagrams, Size: -1, Name: "cam"}
	timed   = Envelope{Kind: TimedDatagrams, Size: -1, Name: "cam", MaxAge: 500 * time.Millisecond}
)

func TestTheBytesOfATimedStreamStayAsTheyAre(t *testing.T) {
	written, _ := timed.Marshal()
	if written = timed.AppendDatagram(written, 70*time.Second, 20*time.Millisecond, []byte("hi")); string(written) != timedSample+timedDatagram {
		t.Errorf("wrote %q", written)
	}
	if got, err := Read(strings.NewReader(timedSample)); err != nil || got != timed {
		t.Errorf("read %+v: %v", got, err)
	}
	if _, err := Read(strings.NewReader(timedSample[:len(timedSample)-1])); err == nil {
		t.Error("it is read without the end of its age")
	}
}

func TestDatagramsComeBackWholeHoweverTheDataIsCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, e := range []Envelope{untimed, timed} {
		var sent, got [][]byte
		var data []byte
		for i, size := range []int{0, 1, 40, 0, MaxDatagram, 1400, 0} {
			sent = append(sent, bytes.Repeat([]byte{byte(i)}, size))
			data = e.AppendDatagram(data, 0, 0, sent[i])
		}
		u, wasMidway := NewUnpacker(e), false
		for len(data) > 0 {
			cut := min(len(data), 1<<random.IntN(8))
			for datagram := range u.Unpack(0, data[:cut]) {
				got = append(got, slices.Clone(datagram))
			}
			data, wasMidway = data[cut:], wasMidway || u.Midway()
		}
		if !slices.EqualFunc(got, sent, bytes.Equal) || !wasMidway || u.Midway() {
			t.Errorf("kind %d: %d of %d datagrams came, and it is midway: %v", e.Kind, len(got), len(sent), u.Midway())
		}
	}
}

func isFresh(u *Unpacker, sentAt, waited, arrivedAt time.Duration) (fresh bool) {
	for _, fresh = range u.Unpack(arrivedAt, u.envelope.AppendDatagram(nil, sentAt, waited, nil)) {
		break
	}
	return fresh
}

func TestAgeIsTheWaitAndTheDelayBeyondTheQuickest(t *testing.T) {
	const ms = time.Millisecond
	// The sender's clock is anywhere, and its milliseconds wrap around.
	for _, offset := range []time.Duration{0, time.Hour, (math.MaxUint32 - 2500) * ms} {
		u := NewUnpacker(timed)
		for i, c := range []struct {
			waited, delay time.Duration
			fresh         bool
		}{
			{0, 900 * ms, true}, // nothing says yet that this is slow
			{0, 100 * ms, true},
			{0, 590 * ms, true},
			{0, 610 * ms, false},
			{490 * ms, 100 * ms, true},
			{300 * ms, 310 * ms, false},
			{65546 * ms, 100 * ms, false}, // more than the field holds
			{0, 100 * ms, true},
		} {
			at := time.Duration(i) * time.Second
			if isFresh(u, offset+at, c.waited, at+c.delay) != c.fresh {
				t.Errorf("with the clocks %v apart, fresh is not %v for %+v", offset, c.fresh, c)
			}
		}
	}
	if u := NewUnpacker(untimed); !isFresh(u, 0, 0, 0) || !isFresh(u, 0, time.Hour, time.Hour) {
		t.Error("a stream without an age drops a datagram")
	}
}

func TestDriftingClocksAgeNothing(t *testing.T) {
	for _, partsPerMillion := range []time.Duration{-150, 150} {
		u := NewUnpacker(timed)
		for at := time.Duration(0); at < 24*time.Hour; at += 10 * time.Second {
			if !isFresh(u, at+at/1e6*partsPerMillion, 0, at) {
				t.Fatalf("at %d ppm, a prompt datagram is old after %v", partsPerMillion, at)
			}
		}
		if at := 24 * time.Hour; isFresh(u, at+at/1e6*partsPerMillion, 0, at+time.Second) {
			t.Errorf("at %d ppm, a late one is fresh", partsPerMillion)
		}
	}
}

// However the bytes are cut, the same datagrams come out, and no more than one is ever kept.
func FuzzUnpack(f *testing.F) {
	f.Add([]byte(timedDatagram+timedDatagram), uint8(3))
	f.Fuzz(func(t *testing.T, data []byte, step uint8) {
		for _, e := range []Envelope{untimed, timed} {
			unpack := func(step int) (all [][]byte) {
				u := NewUnpacker(e)
				for piece := range slices.Chunk(data, step) {
					for datagram := range u.Unpack(time.Second, piece) {
						all = append(all, slices.Clone(datagram))
					}
					if len(u.rest) >= MaxDatagram+len(timedDatagram) {
						t.Fatalf("it keeps %d bytes", len(u.rest))
					}
				}
				return all
			}
			if !slices.EqualFunc(unpack(len(data)+1), unpack(int(step)+1), bytes.Equal) {
				t.Errorf("kind %d: pieces of %d bytes give other datagrams", e.Kind, int(step)+1)
			}
		}
	})
}
