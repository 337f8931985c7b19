package wifi

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"example.com/awdog/internal/protocol/frame"
)

func TestRadiotap(t *testing.T) {
	const tsft = "\xff\xff\xff\xff\xff\xff\xff\xff"
	for header, want := range map[string]Radio{
		"\x00\x00\x08\x00\x00\x00\x00\x00":                 {},
		"\x00\x00\x0b\x00\x04\x0c\x00\x00\x6c\x0c\x01":     {}, // a rate is not flags
		"\x00\x00\x0a\x00\x00\x80\x00\x00\x08\x00":         {Sent: true},
		"\x00\x00\x11\x00\x03\x00\x00\x00" + tsft + "\x30": {HasFCS: true, Padded: true},
		// A second bitmap, and so four bytes of padding before the TSFT.
		"\x00\x00\x19\x00\x03\x00\x00\xa0\x00\x00\x00\x00\xff\xff\xff\xff" + tsft + "\x50": {HasFCS: true, BadFCS: true},
	} {
		if got, rest, err := SplitRadiotap([]byte(header + "rest")); got != want || string(rest) != "rest" || err != nil {
			t.Errorf("%x: %+v, %q, %v", header, got, rest, err)
		}
	}
	for _, header := range []string{
		"\x01\x00\x08\x00\x00\x00\x00\x00", "\x00\x00\x09\x00\x00\x00\x00\x00", "\x00\x00\x04\x00\x00\x00\x00\x00",
		"\x00\x00\x08\x00\x00\x00\x00\x80rest", "\x00\x00\x08\x00\x02\x00\x00\x00rest",
	} {
		if _, _, err := SplitRadiotap([]byte(header)); err == nil {
			t.Errorf("%x was accepted", header)
		}
	}
}

func hear(packet []byte) (Frame, []byte) {
	radio, raw, _ := SplitRadiotap(packet)
	heard := Parse(radio, raw)
	wire, _ := heard.Wire()
	return heard, wire
}

func TestFramesOutliveDamageToTheirHeaders(t *testing.T) {
	const radiotap = radiotapFixed + 1
	for size, burst := range map[int]int{120: 6, frame.Size: bodyAt} {
		sent := bytes.Repeat([]byte{5}, size)
		for at := 0; at+burst <= bodyAt; at++ {
			packet := AppendReceived(nil, Address{2}, 1, sent, false)
			for i := range burst {
				packet[radiotap+at+i] ^= 0xff
			}
			// Only a burst that takes both marks loses a control frame.
			bothMarks := at < bssidAt+len(bssid)-1 && at+burst > snapAt
			if heard, wire := hear(packet); heard.Check != Bad || !bytes.Equal(wire, sent) && (size == frame.Size || !bothMarks) {
				t.Errorf("%d bytes with a burst at %d: check %d, %d bytes found", size, at, heard.Check, len(wire))
			}
		}
	}
}

func TestForeignFramesAreNotOurs(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for i := range 20_000 {
		raw := appendFrame(nil, Address{2}, 0, make([]byte, 100))
		_, _ = random.Read(raw[bssidAt : bssidAt+len(bssid)])
		copy(raw[bodyAt-2:], []string{"\x08\x00", "\x08\x06", "\x86\xdd", "\x88\x8e"}[i%4])
		if wire, _ := Parse(Radio{HasFCS: true}, raw).Wire(); wire != nil {
			t.Fatalf("%x was taken for ours", raw[:bodyAt])
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(AppendReceived(nil, Address{2}, 1, []byte("frame"), true))
	f.Add(AppendInjected(nil, DefaultRate, Address{2}, 1, []byte("frame")))
	f.Fuzz(func(t *testing.T, packet []byte) {
		heard, wire := hear(packet)
		if len(wire) > frame.Size || !bytes.Contains(packet, wire) {
			t.Errorf("found %x", wire)
		}
		for _, payload := range heard.Payloads() {
			if !bytes.Contains(packet, payload) {
				t.Errorf("found the payload %x", payload)
			}
		}
		_, _, behindPPI, _ := SplitPPI(packet)
		behindPrism, _ := SkipPrism(packet)
		if !bytes.HasSuffix(packet, behindPPI) || !bytes.HasSuffix(packet, behindPrism) {
			t.Errorf("found %x behind PPI and %x behind Prism", behindPPI, behindPrism)
		}
		if len(packet) == 0 || len(packet) > frame.Size {
			return
		}
		if heard, wire := hear(AppendReceived(nil, Address{2}, 1, packet, false)); heard.Check != Good || !bytes.Equal(wire, packet) || !heard.From(Address{2}) {
			t.Errorf("came back as %x", wire)
		}
	})
}
