package envelope

import (
	"slices"
	"strings"
	"testing"
)

func TestADatagramWaitsForItsRestAndForItsReader(t *testing.T) {
	e := Envelope{Kind: Datagrams}
	data := e.AppendDatagram(e.AppendDatagram(nil, 0, 0, []byte("one")), 0, 0, []byte("two"))
	for cut := range data {
		u := NewUnpacker(e)
		var got []string
		for _, piece := range [][]byte{data[:cut], data[cut:], nil} {
			for datagram := range u.Unpack(0, piece) {
				got = append(got, string(datagram))
				break
			}
		}
		if !slices.Equal(got, []string{"one", "two"}) || u.Midway() {
			t.Errorf("cut at %d: %q", cut, got)
		}
	}
}

func TestKindZeroIsRefused(t *testing.T) {
	if _, err := Read(strings.NewReader("\x01\x00" + versionOne[2:])); err == nil {
		t.Error("it was taken")
	}
}

func TestTheOverheadIsWhatComesBeforeADatagram(t *testing.T) {
	for _, e := range []Envelope{{Kind: Datagrams}, {Kind: TimedDatagrams, MaxAge: 1}} {
		if got := len(e.AppendDatagram(nil, 0, 0, nil)); got != e.DatagramOverhead() {
			t.Errorf("%+v has %d bytes", e, got)
		}
	}
}

func TestSplitStopsWithItsReader(t *testing.T) {
	for datagram := range Split([]byte("\x00\x01a\x00\x01b")) {
		if string(datagram) != "a" {
			t.Errorf("it begins with %q", datagram)
		}
		break // The runtime panics if an iterator goes on after this.
	}
}

func TestOnlyDatagramsWithAnAgeAreTimed(t *testing.T) {
	if (Envelope{Kind: Requests}).timed() || (Envelope{Kind: Datagrams, MaxAge: 1}).timed() {
		t.Error("others are too")
	}
}
