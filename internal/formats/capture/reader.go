package capture

import (
	"errors"
	"fmt"
	"io"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

// Packet is a captured packet, with the awdog frame in it if there is one.
type Packet struct {
	At    time.Time // zero if the file does not say
	Check wifi.Check
	Wire  []byte // until the next packet is read
	Sure  bool   // Wire is marked as ours; else it is damaged, and might be
}

// Census counts what a reader has read.
type Census struct {
	Frames     int
	Snapped    int // cut short by the snap length
	Fragmented int // ours, and split by IP
	Unknown    int // of a link type, or with a radiotap header, that cannot be read
	Wifi       WifiCensus
}

// WifiCensus counts 802.11 frames. Each is sent, snapped, unchecked, good or damaged.
type WifiCensus struct {
	Frames    int `json:"frames"`
	Sent      int `json:"sent"` // by the capturing card
	Snapped   int `json:"snapped"`
	Unchecked int `json:"unchecked"` // without an FCS
	Good      int `json:"good"`
	Damaged   int `json:"damaged"`

	Unflagged      int `json:"unflagged"`       // of the damaged: the driver did not say so
	SnappedFlagged int `json:"snapped_flagged"` // of the snapped: the driver says that they were damaged
}

// device is an interface on which packets were captured.
type device struct {
	link linkType
	// Bare 802.11, and some drivers, do not say that frames end in an FCS. That
	// shows when they do, and then those that did not were damaged.
	silentFCS        bool
	matched, pending int
}

// Reader reads a pcap or pcapng, gzipped or not, in constant memory.
type Reader struct {
	Census
	file        container
	unsupported error
}

// NewReader reads a capture's header.
func NewReader(r io.Reader) (*Reader, error) {
	file, err := openContainer(r)
	if err != nil {
		return nil, err
	}
	return &Reader{file: file}, nil
}

// Next returns the next packet. The last error is io.EOF, [ErrTruncated], or why the file is bad.
func (r *Reader) Next() (Packet, error) {
	record, err := r.file.next()
	switch ended := errors.Is(err, io.EOF) || errors.Is(err, ErrTruncated); {
	case ended && r.unsupported != nil && r.Unknown == r.Frames:
		return Packet{}, r.unsupported
	case ended:
		return Packet{}, err
	case err != nil:
		return Packet{}, fmt.Errorf("frame %d: %w", r.Frames+1, err)
	}
	r.Frames++
	snapped := record.length > uint32(len(record.data))
	if snapped {
		r.Snapped++
	}
	packet := Packet{At: record.at}
	if err := record.from.link.supported(); err != nil {
		r.Unknown, r.unsupported = r.Unknown+1, err
		return packet, nil
	}
	link, data := record.from.link.peel(record.data)
	if link == linkRaw {
		r.openIP(&packet, data, snapped)
		return packet, nil
	}
	var radio wifi.Radio
	if link == linkRadiotap {
		if radio, data, err = wifi.SplitRadiotap(data); err != nil && !snapped {
			r.Unknown++
			return packet, nil
		}
	}
	r.Wifi.Frames++
	if snapped {
		r.Wifi.Snapped++
		if radio.BadFCS {
			r.Wifi.SnappedFlagged++
		}
		return packet, nil
	}
	heard := r.check(record.from, radio, data)
	packet.Check = heard.Check
	if packet.Wire, packet.Sure = heard.Wire(); !packet.Sure {
		r.openIP(&packet, ipIn(heard.Payload()), false)
	}
	return packet, nil
}

func (r *Reader) openIP(packet *Packet, ip []byte, snapped bool) {
	switch wire, ours := wireIn(ip); {
	case wire != nil:
		packet.Wire, packet.Sure = wire, true
	case ours && !snapped && packet.Check != wifi.Bad:
		r.Fragmented++
	}
}

// check parses a whole 802.11 frame, and counts it.
func (r *Reader) check(from *device, radio wifi.Radio, raw []byte) wifi.Frame {
	declared, counts := radio.HasFCS, &r.Wifi
	radio.HasFCS = declared || from.silentFCS && !radio.Sent
	heard := wifi.Parse(radio, raw)
	switch {
	case heard.Check == wifi.Bad:
		if counts.Damaged++; !radio.BadFCS {
			counts.Unflagged++
		}
	case radio.Sent:
		counts.Sent++
	case heard.Check == wifi.Unchecked:
		counts.Unchecked++
		from.pending++
	default:
		// One frame in 2³² ends in its own CRC by chance, so a rare match says nothing.
		const rare = 1000
		if counts.Good++; !declared {
			from.matched++
		}
		if from.matched*rare > from.pending {
			counts.Unchecked -= from.pending
			counts.Damaged += from.pending
			counts.Unflagged += from.pending
			from.silentFCS, from.pending = true, 0
		}
	}
	return heard
}
