package capture_test

import (
	"bytes"
	"slices"
	"testing"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/formats/wifi"
)

// announcesFCS is a radiotap header whose flags say that the frame ends in its FCS.
const announcesFCS = "\x00\x00\x09\x00\x02\x00\x00\x00\x10"

func TestAnFCSThatNobodyDeclares(t *testing.T) {
	good := capturetest.Heard(wires[1])[9:]
	bad := bytes.Clone(good)
	bad[100]++
	for name, c := range map[string]struct {
		packets [][]byte
		want    capture.WifiCensus
	}{
		"there":        {[][]byte{bad, bad, good, bad}, capture.WifiCensus{Frames: 4, Good: 1, Damaged: 3, Unflagged: 3}},
		"not there":    {[][]byte{capturetest.WithoutFCS(good), capturetest.WithoutFCS(bad)}, capture.WifiCensus{Frames: 2, Unchecked: 2}},
		"a rare match": {append(slices.Repeat([][]byte{bad[:40]}, 2000), good), capture.WifiCensus{Frames: 2001, Good: 1, Unchecked: 2000}},
	} {
		if _, census, err := readAll(capturetest.Pcap(capturetest.Bare, c.packets...)); err != nil || census.Wifi != c.want {
			t.Errorf("%s: %+v, %v", name, census.Wifi, err)
		}
	}
}

func TestAnFCSThatIsAnnouncedAndMissing(t *testing.T) {
	missing := wrapped(func(wire []byte) []byte { return capturetest.WithoutFCS(capturetest.Heard(wire)) })
	overwritten := wrapped(func(wire []byte) []byte { return append(capturetest.WithoutFCS(capturetest.Heard(wire)), "FCS?"...) })
	overUDP := wrapped(func(wire []byte) []byte {
		header := announcesFCS + "\x08\x00" + string(make([]byte, 22)) + "\xaa\xaa\x03\x00\x00\x00\x08\x00"
		return append([]byte(header), capturetest.IPv4(wire)...)
	})
	beacon, ack := []byte(announcesFCS+"\x80"+string(make([]byte, 40))), []byte(announcesFCS+"\xd4\x00\x00\x00\x02\x00\x00\x00\x00\x01")
	good := capturetest.Heard(wires[0])
	for name, c := range map[string]struct {
		packets, wires [][]byte
		want           capture.WifiCensus
	}{
		"awdog's frames show it":   {missing, wires, capture.WifiCensus{Frames: 3, Unchecked: 3, MissingFCS: 3}},
		"IP shows it":              {overUDP, wires, capture.WifiCensus{Frames: 3, Unchecked: 3, MissingFCS: 3}},
		"an ACK shows it, late":    {[][]byte{beacon, ack, beacon}, nil, capture.WifiCensus{Frames: 3, Unchecked: 3, MissingFCS: 3}},
		"there, and always wrong":  {overwritten, wires, capture.WifiCensus{Frames: 3, Damaged: 3, Unflagged: 3}},
		"missing from some frames": {[][]byte{beacon, good, missing[1], beacon}, wires[:2], capture.WifiCensus{Frames: 4, Good: 1, Damaged: 2, Unflagged: 2, Unchecked: 1, MissingFCS: 1}},
	} {
		packets, census, err := readAll(capturetest.Pcap(capturetest.Radiotap, c.packets...))
		if err != nil || census.Wifi != c.want || !slices.EqualFunc(wiresOf(packets), c.wires, bytes.Equal) {
			t.Errorf("%s: %d of awdog's frames, %+v, %v", name, len(wiresOf(packets)), census.Wifi, err)
		}
	}
}

func TestAPreambleAloneIsNoFrame(t *testing.T) {
	const noPSDU = "\x00\x00\x0a\x00\x02\x00\x00\x04\x10\x00"
	_, census, err := readAll(capturetest.Pcap(capturetest.Radiotap, []byte(noPSDU), []byte(noPSDU+"FCS?"), []byte(announcesFCS)))
	if err != nil || census.Frames != 3 || census.Wifi != (capture.WifiCensus{}) {
		t.Errorf("%+v, %v", census, err)
	}
}

func TestFlagsOutsideRadiotap(t *testing.T) {
	frame := capturetest.WithoutFCS(capturetest.Heard(wires[0]))[len(announcesFCS):]
	flagged := func(flags uint32) []byte {
		size := uint32(len(frame))
		return slices.Concat(capturetest.Pcapng(little, capturetest.Bare), capturetest.Block(little, 6,
			capturetest.Words(little, 0, 0, 0, size, size), frame, make([]byte, -len(frame)&3), capturetest.Words(little, 4<<16|2, flags, 0)))
	}
	const ppiBadFCS = "\x00\x00\x16\x00\x69\x00\x00\x00\x02\x00\x0a\x00timer...\x05\x00"
	for name, c := range map[string]struct {
		file []byte
		want capture.WifiCensus
	}{
		"pcapng's CRC error": {flagged(1<<24 | 1), capture.WifiCensus{Frames: 1, Damaged: 1}},
		"pcapng's outbound":  {flagged(2), capture.WifiCensus{Frames: 1, Sent: 1}},
		"pcapng's inbound":   {flagged(1), capture.WifiCensus{Frames: 1, Unchecked: 1}},
		"PPI's bad FCS":      {capturetest.Pcap(192, []byte(ppiBadFCS+string(frame)+"FCS?")), capture.WifiCensus{Frames: 1, Damaged: 1}},
	} {
		if packets, census, err := readAll(c.file); err != nil || census.Wifi != c.want || !bytes.Equal(packets[0].Wire, wires[0]) {
			t.Errorf("%s: %+v, %v", name, census.Wifi, err)
		}
	}
}

func TestAnInjectedFrameCountsOnce(t *testing.T) {
	// What mac80211 puts before a frame that the driver has sent: a rate, the flags and the retries.
	const report = "\x00\x00\x0d\x00\x04\x80\x02\x00\x0c\x00\x00\x00\x00"
	handed := wifi.AppendInjected(nil, wifi.DefaultRate, wifi.Address{2}, 0, wires[0])
	reported := append([]byte(report), handed[handed[2]:]...)
	for name, c := range map[string]struct {
		packets [][]byte
		want    int
	}{
		"both copies":        {[][]byte{handed, reported}, 1},
		"sent twice":         {[][]byte{handed, handed, reported, reported}, 2},
		"never reported":     {[][]byte{handed, handed}, 2},
		"only reported":      {[][]byte{reported, reported}, 2},
		"a capture cut late": {[][]byte{reported, handed, reported}, 2},
	} {
		packets, census, err := readAll(capturetest.Pcap(capturetest.Radiotap, c.packets...))
		if want := (capture.WifiCensus{Frames: c.want, Sent: c.want}); err != nil || census.Wifi != want || len(wiresOf(packets)) != c.want {
			t.Errorf("%s: %d of awdog's frames, %+v, %v", name, len(wiresOf(packets)), census.Wifi, err)
		}
	}
}
