package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

const (
	sectionMagic = "\x0a\x0d\x0d\x0a"
	orderMagic   = 0x1a2b3c4d

	blockSection   = 0x0a0d0d0a
	blockInterface = 1
	blockOldPacket = 2
	blockSimple    = 3
	blockPacket    = 6
	blockOverhead  = 12 // the type, and the length twice

	optionResolution = 9 // of an interface
	optionOffset     = 14
	optionFlags      = 2 // of a packet
)

// shortestBody lists the blocks that matter here.
var shortestBody = map[uint32]uint32{blockSection: 16, blockInterface: 8, blockOldPacket: 20, blockSimple: 4, blockPacket: 20}

var errBlock = errors.New("the lengths in a pcapng block do not fit together; the file is corrupt")

type pcapng struct {
	stream
	order      binary.ByteOrder
	interfaces []*pcapngInterface // of this section
}

type pcapngInterface struct {
	device
	snapLength uint32
	perSecond  uint64 // ticks
	offset     int64  // seconds
}

func openPcapng(in stream) (container, error) {
	p := &pcapng{stream: in}
	_, body, err := p.block()
	if err != nil {
		return nil, inHeader(err)
	}
	return p, p.startSection(body)
}

func (p *pcapng) next() (record, error) {
	for {
		kind, body, err := p.block()
		switch {
		case err != nil:
		case kind == blockSection:
			err = p.startSection(body)
		case kind == blockInterface:
			err = p.addInterface(body)
		case kind == blockPacket:
			return p.packet(p.order.Uint32(body), body)
		case kind == blockOldPacket:
			return p.packet(uint32(p.order.Uint16(body)), body)
		case kind == blockSimple:
			return p.simplePacket(body)
		}
		if err != nil {
			return record{}, err
		}
	}
}

// block reads the next block, and returns its body if it is of a kind that matters.
func (p *pcapng) block() (kind uint32, body []byte, err error) {
	if err := p.more(); err != nil {
		return 0, nil, err
	}
	start, err := p.in.Peek(blockOverhead)
	if err != nil {
		return 0, nil, midFrame(err)
	}
	if string(start[:4]) == sectionMagic {
		p.order = nil
		for _, order := range byteOrders {
			if order.Uint32(start[8:]) == orderMagic {
				p.order = order
			}
		}
		if p.order == nil {
			return 0, nil, errors.New("a pcapng section has no byte order; the file is corrupt")
		}
	}
	kind, length := p.order.Uint32(start), p.order.Uint32(start[4:])
	shortest, matters := shortestBody[kind]
	skipped := uint32(0)
	switch {
	case length%4 != 0 || length < blockOverhead+shortest:
		return 0, nil, errBlock
	case !matters:
		skipped = length - 4
		if err := p.skip(skipped); err != nil {
			return 0, nil, err
		}
	case length > maxPacket:
		return 0, nil, tooLong(length)
	}
	rest, err := p.take(int(length - skipped))
	if err != nil {
		return 0, nil, err
	}
	if p.order.Uint32(rest[len(rest)-4:]) != length {
		return 0, nil, errBlock
	}
	if matters {
		body = rest[8 : len(rest)-4]
	}
	return kind, body, nil
}

func (p *pcapng) startSection(body []byte) error {
	if major := p.order.Uint16(body[4:]); major != 1 {
		return fmt.Errorf("it is a pcapng of version %d, and only version 1 is known", major)
	}
	p.interfaces = nil
	return nil
}

func (p *pcapng) addInterface(body []byte) error {
	if len(p.interfaces) == maxInterfaces {
		return fmt.Errorf("more than the limit of %d interfaces", maxInterfaces)
	}
	in := &pcapngInterface{device: device{link: linkType(p.order.Uint16(body))}, snapLength: p.order.Uint32(body[4:]), perSecond: 1e6}
	err := p.eachOption(body[8:], func(code uint16, value []byte) {
		switch {
		case code == optionResolution && len(value) == 1:
			in.perSecond = ticksPerSecond(value[0])
		case code == optionOffset && len(value) == 8:
			in.offset = int64(p.order.Uint64(value))
		}
	})
	if err != nil {
		return err
	}
	if in.perSecond == 0 {
		return errors.New("an interface has a clock too fine to count a second in 64 bits")
	}
	p.interfaces = append(p.interfaces, in)
	return nil
}

func (p *pcapng) eachOption(options []byte, visit func(code uint16, value []byte)) error {
	for len(options) >= 4 {
		size := int(p.order.Uint16(options[2:]))
		if 4+padded(size) > len(options) {
			return errBlock
		}
		visit(p.order.Uint16(options), options[4:4+size])
		options = options[4+padded(size):]
	}
	return nil
}

func padded(size int) int { return (size + 3) &^ 3 }

// radioOf reads the flags of a packet block.
func radioOf(flags uint32) wifi.Radio {
	const direction, outbound, fcsLength, crcError = 3, 2, 15 << 5, 1 << 24
	return wifi.Radio{HasFCS: flags&fcsLength != 0, BadFCS: flags&crcError != 0, Sent: flags&direction == outbound}
}

// ticksPerSecond reads a power of 10, or with the top bit set of 2. It returns 0 for an overflow.
func ticksPerSecond(resolution byte) uint64 {
	if resolution >= 0x80 {
		return 1 << (resolution - 0x80)
	}
	const mostDigits = 19
	if resolution > mostDigits {
		return 0
	}
	ticks := uint64(1)
	for range resolution {
		ticks *= 10
	}
	return ticks
}

func (p *pcapng) packet(index uint32, body []byte) (record, error) {
	in, err := p.lookUp(index)
	if err != nil {
		return record{}, err
	}
	word := func(i int) uint32 { return p.order.Uint32(body[4*i:]) }
	data := body[20:]
	if word(3) > uint32(len(data)) {
		return record{}, errBlock
	}
	ticks := uint64(word(1))<<32 | uint64(word(2))
	high, low := bits.Mul64(ticks%in.perSecond, uint64(time.Second))
	nanoseconds, _ := bits.Div64(high, low, in.perSecond)
	at := time.Unix(int64(ticks/in.perSecond)+in.offset, int64(nanoseconds))
	r := record{at: at, from: &in.device, data: data[:word(3)], length: word(4)}
	// The packet is whole even if its options are not, so they cannot spoil the file.
	_ = p.eachOption(after(data, padded(len(r.data))), func(code uint16, value []byte) {
		if code == optionFlags && len(value) == 4 {
			r.radio = radioOf(p.order.Uint32(value))
		}
	})
	return r, nil
}

func (p *pcapng) simplePacket(body []byte) (record, error) {
	in, err := p.lookUp(0)
	if err != nil {
		return record{}, err
	}
	length, data := p.order.Uint32(body), body[4:]
	kept := min(length, uint32(len(data)))
	if in.snapLength > 0 {
		kept = min(kept, in.snapLength)
	}
	return record{from: &in.device, data: data[:kept], length: length}, nil
}

func (p *pcapng) lookUp(index uint32) (*pcapngInterface, error) {
	if index >= uint32(len(p.interfaces)) {
		return nil, fmt.Errorf("it is from interface %d, which the file has not described", index)
	}
	return p.interfaces[index], nil
}
