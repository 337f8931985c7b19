// Package capturetest builds captures in the formats and framings that other programs write.
package capturetest

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

// Link types.
const (
	Ethernet = 1
	Bare     = 105
	Radiotap = 127
)

// Framing is one way in which an awdog frame can be in a capture.
type Framing struct {
	Name string
	Link uint32
	Wrap func(wire []byte) []byte
}

// Framings returns each of them.
func Framings() []Framing {
	behind := func(header string, inner func([]byte) []byte) func([]byte) []byte {
		return func(wire []byte) []byte { return append([]byte(header), inner(wire)...) }
	}
	const (
		address = "\x02\x00\x00\x00\x00\x01"
		both    = "\xff\xff\xff\xff\xff\xff" + address
		qos     = "\x88\x00\x00\x00" + both + address + "\x00\x00\x00\x00"
		snap    = "\xaa\xaa\x03\x00\x00\x00\x08\x00"

		meshGroup   = "\x88\x02\x00\x00" + both + address + "\x00\x00\x00\x01"
		meshUnicast = "\x88\x03\x00\x00" + address + address + address + "\x00\x00" + address + "\x00\x01"
		batman      = both + "\x43\x05"
		ppi         = "\x00\x00\x20\x00\x69\x00\x00\x00" + "\x02\x00\x14\x00" + "timer..." + "\x01\x00" + "\x02\x00\x85\x09\xa0\x00\x00\x00\xce\xa6"
	)
	return []Framing{
		{"radiotap", Radiotap, Heard},
		{"injected", Radiotap, func(wire []byte) []byte { return wifi.AppendInjected(nil, wifi.DefaultRate, wifi.Address{2}, 0, wire) }},
		{"802.11", Bare, func(wire []byte) []byte { return WithoutFCS(bare(wire)) }},
		{"UDP on 802.11", Bare, behind(qos+snap, IPv4)},
		{"UDP on padded 802.11", Radiotap, func(wire []byte) []byte {
			fcs := crc32.ChecksumIEEE(behind(qos+snap, IPv4)(wire))
			return binary.LittleEndian.AppendUint32(behind("\x00\x00\x09\x00\x02\x00\x00\x00\x30"+qos+"\x00\x00"+snap, IPv4)(wire), fcs)
		}},
		{"802.11s", Bare, behind(meshGroup+"\x00\x1f\x01\x00\x00\x00"+snap, IPv4)},
		{"802.11s from behind a bridge", Bare, behind(meshUnicast+"\x02\x1f\x01\x00\x00\x00"+both+snap, IPv4)},
		{"an aggregate", Bare, func(wire []byte) []byte { return Aggregate(IPv4(wire)) }},
		{"PPI", 192, behind(ppi, bare)},
		{"Prism", 119, behind("\x44\x00\x00\x00\x90\x00\x00\x00"+strings.Repeat("\x00", 136)+qos+snap, IPv4)},
		{"AVS", 163, behind("\x80\x21\x10\x01\x00\x00\x00\x40"+strings.Repeat("\x00", 56)+qos+snap, IPv4)},
		{"batman-adv broadcast", Ethernet, behind(batman+"\x01\x0f\x32\x00\x00\x00\x00\x01"+address+both+"\x08\x00", IPv4)},
		{"batman-adv unicast", Ethernet, behind(batman+"\x40\x0f\x32\x00"+address+both+"\x81\x00\x00\x02\x08\x00", IPv4)},
		{"batman-adv with a source", Ethernet, behind(batman+"\x42\x0f\x32\x00"+address+address+"\x01\x00"+both+"\x08\x00", IPv4)},
		{"Ethernet", Ethernet, behind(both+"\x08\x00", IPv4)},
		{"Ethernet with a trailer", Ethernet, func(wire []byte) []byte { return append(behind(both+"\x08\x00", IPv4)(wire), 1, 2, 3, 4) }},
		{"two VLANs and IPv6", Ethernet, behind(both+"\x88\xa8\x00\x01\x81\x00\x00\x02\x86\xdd", ipv6)},
		{"cooked", 113, behind("\x00\x02\x00\x01\x00\x06"+address+"\x00\x00\x08\x00", IPv4)},
		{"cooked radiotap", 113, behind("\x00\x03\x03\x23\x00\x06"+address+"\x00\x00\x00\x04", Heard)},
		{"cooked v2", 276, behind("\x86\xdd\x00\x00\x00\x00\x00\x02\x00\x01\x02\x06"+address+"\x00\x00", ipv6)},
		{"loopback", 0, behind("\x02\x00\x00\x00", IPv4)},
		{"raw IP", 101, IPv4},
	}
}

// Heard returns a frame as a card in monitor mode gives it.
func Heard(wire []byte) []byte { return wifi.AppendReceived(nil, wifi.Address{2}, 0, wire, false) }

func bare(wire []byte) []byte {
	packet := Heard(wire)
	return packet[packet[2]:]
}

// Aggregate returns IPv4 packets in one 802.11 frame, an A-MSDU, without an FCS.
func Aggregate(packets ...[]byte) []byte {
	const addresses = "\x02\x00\x00\x00\x00\x01\x02\x00\x00\x00\x00\x02"
	var body []byte
	for _, ip := range packets {
		padding := make([]byte, -len(body)&3)
		body = slices.Concat(body, padding, []byte(addresses), size(8+len(ip)), []byte("\xaa\xaa\x03\x00\x00\x00\x08\x00"), ip)
	}
	return append([]byte("\x88\x00\x00\x00"+addresses+addresses[:6]+"\x00\x00\x80\x00"), body...)
}

// WithoutFCS cuts the FCS off a frame.
func WithoutFCS(frame []byte) []byte { return frame[:len(frame)-4] }

func udp(wire []byte) []byte {
	return slices.Concat([]byte{0xc0, 0x01, 0xc0, 0x02}, size(12+len(wire)), []byte("\x00\x00awdg"), wire)
}

// IPv4 returns a frame in a UDP datagram, under a header with an option.
func IPv4(wire []byte) []byte {
	return slices.Concat([]byte{0x46, 0}, size(36+len(wire)), []byte{0, 0, 0, 0, 1, 17, 0, 0, 192, 0, 2, 1, 239, 0, 0, 1, 1, 1, 1, 0}, udp(wire))
}

func ipv6(wire []byte) []byte {
	hopByHop := []byte{17, 0, 1, 4, 0, 0, 0, 0}
	return slices.Concat([]byte{0x60, 0, 0, 0}, size(20+len(wire)), []byte{0, 1}, make([]byte, 32), hopByHop, udp(wire))
}

// Fragments returns a frame's UDP datagram as IP packets of version 4 or 6 that each hold up to most bytes of it.
func Fragments(version, id, most int, wire []byte) (packets [][]byte) {
	datagram, offset := udp(wire), 0
	for part := range slices.Chunk(datagram, most) {
		more := min(len(datagram)-offset-len(part), 1)
		header := slices.Concat([]byte{0x45, 0}, size(20+len(part)), size(id), size(more<<13|offset/8), []byte{1, 17, 0, 0, 192, 0, 2, 1, 239, 0, 0, 1})
		if version == 6 {
			header = slices.Concat([]byte{0x60, 0, 0, 0}, size(8+len(part)), []byte{44, 1}, make([]byte, 32), []byte{17, 0}, size(offset|more), size(0), size(id))
		}
		packets, offset = append(packets, append(header, part...)), offset+len(part)
	}
	return packets
}

func size(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

// Words returns 32-bit numbers.
func Words(order binary.AppendByteOrder, words ...uint32) (file []byte) {
	for _, word := range words {
		file = order.AppendUint32(file, word)
	}
	return file
}

// Time is when the i-th packet of a built capture was taken.
func Time(i int) time.Time { return time.Unix(1_700_000_000+int64(i), 250_000_000) }

// Pcap returns a big-endian pcap in nanoseconds, unlike the one that awdog writes.
func Pcap(link uint32, packets ...[]byte) []byte {
	file := Words(binary.BigEndian, 0xa1b23c4d, 2<<16|4, 0, 0, 1<<16, link)
	for i, packet := range packets {
		file = append(file, Words(binary.BigEndian, uint32(Time(i).Unix()), uint32(Time(i).Nanosecond()), uint32(len(packet)), uint32(len(packet)))...)
		file = append(file, packet...)
	}
	return file
}

// Block returns a pcapng block.
func Block(order binary.AppendByteOrder, kind uint32, body ...[]byte) []byte {
	padded := slices.Concat(body...)
	padded = append(padded, make([]byte, -len(padded)&3)...)
	length := uint32(12 + len(padded))
	return slices.Concat(Words(order, kind, length), padded, Words(order, length))
}

// Pcapng returns a section with one interface, whose clock counts 2⁻¹⁰ s from an offset, and a block to skip.
func Pcapng(order binary.AppendByteOrder, link uint32, packets ...[]byte) []byte {
	halves := func(a, b uint16) []byte { return order.AppendUint16(order.AppendUint16(nil, a), b) }
	file := slices.Concat(
		Block(order, 0x0a0d0d0a, Words(order, 0x1a2b3c4d), halves(1, 0), Words(order, 1<<32-1, 1<<32-1)),
		Block(order, 1, halves(uint16(link), 0), Words(order, 0),
			halves(9, 1), []byte{0x8a, 0, 0, 0}, halves(14, 8), order.AppendUint64(nil, uint64(Time(0).Unix())), halves(0, 0)),
		Block(order, 4, halves(0, 0)),
	)
	for i, packet := range packets {
		file = append(file, Block(order, 6, Words(order, 0, 0, uint32(1024*i+256), uint32(len(packet)), uint32(len(packet))), packet)...)
	}
	return file
}

// Shared returns the captures that others took on real cards, or skips the test. It is for packages directly in internal.
func Shared(t testing.TB) []string {
	paths, _ := filepath.Glob("../../../../shared/data/captures/*.pcap")
	if len(paths) == 0 {
		t.Skip("no captures in ../shared/data")
	}
	return paths
}

// Tool runs one of Wireshark's programs on a capture, or skips the test. It returns the output.
func Tool(t testing.TB, capture []byte, program string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not installed", program)
	}
	command, home := exec.CommandContext(t.Context(), program, args...), t.TempDir()
	command.Env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home) // no personal plugins or preferences
	var complaints bytes.Buffer
	command.Stdin, command.Stderr = bytes.NewReader(capture), &complaints
	output, err := command.Output()
	if err != nil || strings.Contains(complaints.String(), "Lua") {
		t.Fatalf("%s: %v\n%s", program, err, &complaints)
	}
	return output
}

// Fields returns tshark's reading of a capture: a row for each frame.
func Fields(t testing.TB, capture []byte, options []string, fields ...string) (rows [][]string) {
	t.Helper()
	args := slices.Concat([]string{"-n", "-r", "-", "-T", "fields", "-o", "wlan.check_checksum:TRUE"}, options)
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	for line := range strings.Lines(string(Tool(t, capture, "tshark", args...))) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}
