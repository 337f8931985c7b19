package capture_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/formats/wifi"
)

const rawIP = 101

var (
	wires  = [][]byte{[]byte("first"), bytes.Repeat([]byte{7}, 1400), []byte("third!")}
	little = binary.LittleEndian
)

// readAll returns a nil error at a clean end.
func readAll(file []byte) (packets []capture.Packet, census capture.Census, err error) {
	r, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		return nil, census, err
	}
	r.Decodes = func(wire []byte) bool {
		return slices.ContainsFunc(wires, func(known []byte) bool { return bytes.Equal(wire, known) })
	}
	for {
		packet, err := r.Next()
		if errors.Is(err, io.EOF) {
			return packets, r.Census, nil
		}
		if err != nil {
			return packets, r.Census, err
		}
		packet.Wire = bytes.Clone(packet.Wire)
		packets = append(packets, packet)
	}
}

func wiresOf(packets []capture.Packet) (found [][]byte) {
	for _, p := range packets {
		if p.Wire != nil {
			found = append(found, p.Wire)
		}
	}
	return found
}

func wrapped(wrap func([]byte) []byte) (packets [][]byte) {
	for _, wire := range wires {
		packets = append(packets, wrap(wire))
	}
	return packets
}

func gzipped(file []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(file)
	_ = w.Close()
	return packed.Bytes()
}

func containers(link uint32, packets [][]byte) map[string][]byte {
	return map[string][]byte{
		"pcap":              capturetest.Pcap(link, packets...),
		"pcapng":            capturetest.Pcapng(little, link, packets...),
		"big-endian pcapng": capturetest.Pcapng(binary.BigEndian, link, packets...),
		"gzipped":           gzipped(capturetest.Pcap(link, packets...)),
	}
}

func wantWires(t *testing.T, name string, file []byte) {
	t.Helper()
	packets, _, err := readAll(file)
	if err != nil || len(packets) != len(wires) {
		t.Fatalf("%s: %d packets, %v", name, len(packets), err)
	}
	for i, p := range packets {
		if !bytes.Equal(p.Wire, wires[i]) || !p.Sure || p.Check == wifi.Bad || !p.At.Equal(capturetest.Time(i)) {
			t.Errorf("%s: packet %d is %+v", name, i, p)
		}
	}
}

func TestEveryFramingInEveryContainer(t *testing.T) {
	for _, framing := range capturetest.Framings() {
		for name, file := range containers(framing.Link, wrapped(framing.Wrap)) {
			wantWires(t, framing.Name+" in "+name, file)
		}
	}
}

func TestReadsWhatEditcapWrites(t *testing.T) {
	file := capturetest.Pcap(capturetest.Radiotap, wrapped(capturetest.Heard)...)
	for _, format := range []string{"pcap", "nsecpcap", "modpcap", "pcapng"} {
		wantWires(t, format, capturetest.Tool(t, file, "editcap", "-F", format, "-", "-"))
	}
}

func TestWriterAgreesWithTshark(t *testing.T) {
	var file bytes.Buffer
	w, err := capture.NewWriter(&file)
	for i, wire := range wires {
		err = errors.Join(err, w.Write(capturetest.Time(i), wire, i == 1))
	}
	packets, _, unread := readAll(file.Bytes())
	if err != nil || unread != nil || packets[0].Check != wifi.Good || packets[1].Check != wifi.Bad || !bytes.Equal(packets[1].Wire, wires[1]) {
		t.Fatalf("read back %+v: %v, %v", packets, err, unread)
	}
	got := capturetest.Fields(t, file.Bytes(), nil, "frame.time_epoch", "wlan.fcs.status", "radiotap.flags.badfcs", "wlan.bssid", "llc.type", "data.len")
	want := [][]string{
		{"1700000000.250000000", "1", "0", "02:61:77:64:6f:67", "0x88b5", "5"},
		{"1700000001.250000000", "0", "1", "02:61:77:64:6f:67", "0x88b5", "1400"},
		{"1700000002.250000000", "1", "0", "02:61:77:64:6f:67", "0x88b5", "6"},
	}
	for _, row := range got { // as newer versions print a flag
		row[2] = strings.NewReplacer("False", "0", "True", "1").Replace(row[2])
	}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("tshark read %q", got)
	}
}

func TestCutAnywhereKeepsWhatCameBefore(t *testing.T) {
	all := wrapped(capturetest.Heard)
	for name, file := range containers(capturetest.Radiotap, all) {
		var ends []int
		for count := range len(all) + 1 {
			ends = append(ends, len(containers(capturetest.Radiotap, all[:count])[name]))
		}
		for cut := range len(file) {
			packets, _, err := readAll(file[:cut])
			whole, between := slices.BinarySearch(ends, cut)
			switch {
			case name == "gzipped" && err == nil, cut < 24 && (err == nil || errors.Is(err, capture.ErrTruncated)):
				t.Fatalf("%s cut at %d: %v", name, cut, err)
			case name == "gzipped", cut < ends[0]:
			case between && (err != nil || len(packets) != whole), !between && (!errors.Is(err, capture.ErrTruncated) || len(packets) != whole-1):
				t.Fatalf("%s cut at %d: %d packets, %v", name, cut, len(packets), err)
			}
		}
	}
}

func TestSectionsAndOtherPacketBlocks(t *testing.T) {
	packet := capturetest.Heard(wires[0])
	size := uint32(len(packet))
	file := slices.Concat(
		capturetest.Pcapng(binary.BigEndian, 220, []byte("USB")),
		capturetest.Pcapng(little, capturetest.Radiotap),
		capturetest.Block(little, 3, capturetest.Words(little, size), packet),
		capturetest.Block(little, 2, capturetest.Words(little, 5<<16, 0, 0, size, size), packet),
	)
	packets, census, err := readAll(file)
	if err != nil || census.Unknown != 1 || census.Wifi.Good != 2 || !bytes.Equal(packets[1].Wire, wires[0]) || !bytes.Equal(packets[2].Wire, wires[0]) {
		t.Errorf("%+v, %+v, %v", packets, census, err)
	}
}

func TestSnappedFramesAreNotDamage(t *testing.T) {
	for _, framing := range capturetest.Framings() {
		packet := framing.Wrap(wires[1])
		for _, kept := range []int{3, 100, len(packet) - 5} {
			file := capturetest.Pcap(framing.Link, packet[:kept])
			binary.BigEndian.PutUint32(file[36:], uint32(len(packet)))
			packets, census, err := readAll(file)
			if err != nil || packets[0].Wire != nil || census.Snapped != 1 || census.Wifi.Damaged+census.Fragmented+census.Unknown > 0 {
				t.Errorf("%s cut to %d: %+v, %v", framing.Name, kept, census, err)
			}
		}
	}
}

func TestAnAggregateGivesEachOfItsFrames(t *testing.T) {
	packets, census, err := readAll(capturetest.Pcap(capturetest.Bare, capturetest.Aggregate(wrapped(capturetest.IPv4)...)))
	if err != nil || census.Frames != 1 || !slices.EqualFunc(wiresOf(packets), wires, bytes.Equal) {
		t.Errorf("%d of awdog's frames in %d packets, %v", len(wiresOf(packets)), census.Frames, err)
	}
}

func TestModifiedPcap(t *testing.T) {
	file := capturetest.Words(little, 0xa1b2cd34, 4<<16|2, 0, 0, 1<<16, capturetest.Radiotap)
	for i, packet := range wrapped(capturetest.Heard) {
		size := uint32(len(packet))
		file = slices.Concat(file, capturetest.Words(little, uint32(capturetest.Time(i).Unix()), 250_000, size, size, 1, 0), packet)
	}
	wantWires(t, "modified", file)
}

func TestTheSpanCoversPacketsOutOfOrder(t *testing.T) {
	file := capturetest.Pcap(capturetest.Radiotap, wrapped(capturetest.Heard)...)
	binary.BigEndian.PutUint32(file[24:], uint32(capturetest.Time(100).Unix()))
	if _, census, err := readAll(file); err != nil || !census.Earliest.Equal(capturetest.Time(1)) || !census.Latest.Equal(capturetest.Time(100)) {
		t.Errorf("from %v to %v, %v", census.Earliest, census.Latest, err)
	}
}

func TestWhyNoFrames(t *testing.T) {
	air := bytes.Replace(capturetest.IPv4(wires[0]), []byte("awdg"), []byte("awda"), 1)
	foreign, encrypted := capturetest.Aggregate(air), capturetest.Aggregate(capturetest.IPv4(wires[0]))
	encrypted[1] |= 0x40
	for want, file := range map[string][]byte{
		"holds no packets":                capturetest.Pcap(capturetest.Bare),
		"1 of the 2 frames are encrypted": capturetest.Pcap(capturetest.Bare, foreign, encrypted),
		"another channel":                 capturetest.Pcap(capturetest.Bare, foreign),
		"fragments are missing":           capturetest.Pcap(rawIP, capturetest.Fragments(4, 1, 600, wires[1])[0]),
		"none of its UDP":                 capturetest.Pcap(rawIP, air),
		"holds no UDP":                    capturetest.Pcap(capturetest.Ethernet, make([]byte, 60)),
	} {
		if packets, census, err := readAll(file); err != nil || len(wiresOf(packets)) > 0 || !strings.Contains(census.WhyNoFrames(), want) {
			t.Errorf("got %q and %v, want %q", census.WhyNoFrames(), err, want)
		}
	}
}

func TestBadFilesSayWhy(t *testing.T) {
	pcap, pcapng := capturetest.Pcap(capturetest.Ethernet, wires[0]), capturetest.Pcapng(little, capturetest.Ethernet)
	spoilt := gzipped(pcap)
	spoilt[len(spoilt)-6]++
	for want, file := range map[string][]byte{
		"it is empty":                       nil,
		"not a pcap or pcapng":              []byte("from,to,quality\n"),
		"packed with zstd":                  {0x28, 0xb5, 0x2f, 0xfd, 0},
		"ends within its own header":        pcap[:20],
		"link type 187 is not":              capturetest.Pcap(187),
		"link type 220 is not":              capturetest.Pcapng(little, 220, wires[0]),
		"frame 2: it claims 4294967295":     slices.Concat(pcap, bytes.Repeat([]byte{255}, 16)),
		"frame 1: it claims 2147483648":     slices.Concat(pcapng, capturetest.Words(little, 6, 1<<31, 0)),
		"do not fit together":               slices.Concat(pcapng, capturetest.Block(little, 6, capturetest.Words(little, 0, 0, 0, 99, 99))),
		"interface 1, which the file":       slices.Concat(pcapng, capturetest.Block(little, 6, capturetest.Words(little, 1, 0, 0, 0, 0))),
		"clock too fine":                    bytes.Replace(pcapng, []byte{0x8a}, []byte{0xc0}, 1),
		"more than the limit of 4096 inter": slices.Concat(pcapng, bytes.Repeat(capturetest.Block(little, 1, make([]byte, 8)), 4096)),
		"invalid checksum":                  spoilt,
	} {
		if _, _, err := readAll(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, framing := range capturetest.Framings() {
		f.Add(capturetest.Pcap(framing.Link, framing.Wrap(wires[0])))
		f.Add(capturetest.Pcapng(little, framing.Link, framing.Wrap(wires[0])))
	}
	for _, version := range []int{4, 6} {
		f.Add(capturetest.Pcap(rawIP, capturetest.Fragments(version, 1, 16, wires[0])...))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		packets, census, _ := readAll(file)
		w := census.Wifi
		if census.Frames > len(packets) || census.Fragmented < 0 || w.Unflagged < 0 || w.MissingFCS > w.Unchecked || w.Frames != w.Sent+w.Snapped+w.Unchecked+w.Good+w.Damaged || w.Unchecked < 0 || w.Unflagged > w.Damaged {
			t.Errorf("%d packets, counted as %+v", len(packets), census)
		}
	})
}
