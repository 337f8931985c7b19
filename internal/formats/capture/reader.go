package capture

import (
	"errors"
	"fmt"
	"io"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

// Packet is a captured packet, with the awdog frame in it if there is one.
// A frame that IP split comes with the packet that completes it.
type Packet struct {
	At    time.Time // zero if the file does not say
	Check wifi.Check
	Wire  []byte // until the next packet is read
	Sure  bool   // Wire is marked as ours; else it is damaged, and might be
}

// Reader reads a pcap or pcapng, gzipped or not, in bounded memory.
type Reader struct {
	Census
	// Decodes, if set, reports whether some bytes are one whole awdog frame. The reader asks
	// only where a frame's FCS fails, to learn whether the driver has left the FCS out.
	Decodes func(wire []byte) bool

	file        container
	unsupported error
	fragments   reassembler

	current Packet
	wires   [][]byte // of the current packet, yet to be returned
}

// NewReader reads a capture's header.
func NewReader(r io.Reader) (*Reader, error) {
	file, err := openContainer(r)
	if err != nil {
		return nil, err
	}
	return &Reader{file: file}, nil
}

// Next returns the next packet. One that holds several of awdog's frames comes once with each.
// The last error is io.EOF, [ErrTruncated], or why the file is bad.
func (r *Reader) Next() (Packet, error) {
	if len(r.wires) == 0 {
		if err := r.advance(); err != nil {
			return Packet{}, err
		}
	}
	if len(r.wires) > 0 {
		r.current.Wire, r.current.Sure, r.wires = r.wires[0], true, r.wires[1:]
	}
	return r.current, nil
}

func (r *Reader) advance() error {
	record, err := r.file.next()
	switch ended := errors.Is(err, io.EOF) || errors.Is(err, ErrTruncated); {
	case ended && r.unsupported != nil && r.Unknown == r.Frames:
		return r.unsupported
	case ended:
		return err
	case err != nil:
		return fmt.Errorf("frame %d: %w", r.Frames+1, err)
	}
	r.Frames++
	r.include(record.at)
	r.current = Packet{At: record.at}
	r.open(record)
	return nil
}

// open takes a record apart, down to awdog's frames.
func (r *Reader) open(record record) {
	snapped := record.length > uint32(len(record.data))
	if snapped {
		r.Snapped++
	}
	if err := record.from.link.supported(); err != nil {
		r.Unknown, r.unsupported = r.Unknown+1, err
		return
	}
	inner := layer{record.from.link, record.data, record.radio}
	switch err := inner.peel(); {
	case err != nil && !snapped:
		r.Unknown++
	case inner.link != link80211:
		r.openIP(inner.data)
	case inner.radio.NoFrame, len(inner.data) == 0 && !snapped:
	case snapped:
		r.Wifi.Frames++
		if r.Wifi.Snapped++; inner.radio.BadFCS {
			r.Wifi.SnappedFlagged++
		}
	case record.from.echoes.repeats(inner.radio, inner.data):
	default:
		r.Wifi.Frames++
		r.openWifi(r.check(record.from, inner.radio, inner.data))
	}
}

func (r *Reader) openWifi(heard wifi.Frame) {
	r.current.Check = heard.Check
	if r.current.Wire, r.current.Sure = heard.Wire(); r.current.Sure {
		return
	}
	if heard.Encrypted() && heard.Check != wifi.Bad {
		r.Encrypted++
	}
	for etherType, payload := range heard.Payloads() {
		r.openIP(ipIn(etherType, payload))
	}
}

func (r *Reader) openIP(ip []byte) {
	part, isUDP := udpIn(ip)
	if !isUDP {
		return
	}
	r.UDP++
	udp := part.data
	if !part.isWhole() {
		// A damaged fragment could spoil a datagram whose good copy is yet to come.
		if r.current.Check == wifi.Bad {
			return
		}
		udp = r.fragments.add(part, r.current.At)
		r.Fragmented = r.fragments.incomplete
	}
	if wire := wireIn(udp); wire != nil {
		r.wires = append(r.wires, wire)
	}
}
