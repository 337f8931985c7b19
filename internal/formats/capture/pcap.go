package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"
)

const (
	pcapMicro    = 0xa1b2c3d4
	pcapNano     = 0xa1b23c4d
	pcapModified = 0xa1b2cd34 // as some routers write it, such as AVM's
	fileHeader   = 24
	recordHeader = 16
)

var (
	byteOrders   = []binary.ByteOrder{binary.LittleEndian, binary.BigEndian}
	pcapDialects = map[uint32]pcapDialect{
		pcapMicro:    {time.Microsecond, recordHeader},
		pcapNano:     {time.Nanosecond, recordHeader},
		pcapModified: {time.Microsecond, recordHeader + 8},
	}
)

// pcapDialect is what a pcap's magic number says of its records.
type pcapDialect struct {
	tick       time.Duration
	headerSize int
}

type pcap struct {
	stream
	pcapDialect
	order  binary.ByteOrder
	device device
}

func openPcap(in stream, magic []byte) (container, error) {
	p := &pcap{stream: in}
	for _, order := range byteOrders {
		if len(magic) == 4 && pcapDialects[order.Uint32(magic)].tick != 0 {
			p.order, p.pcapDialect = order, pcapDialects[order.Uint32(magic)]
		}
	}
	if p.order == nil {
		return nil, errors.New("it is not a pcap or pcapng capture")
	}
	header, err := p.take(fileHeader)
	if err != nil {
		return nil, inHeader(err)
	}
	if major := p.order.Uint16(header[4:]); major != 2 {
		return nil, fmt.Errorf("it is a pcap of version %d, and only version 2 is known", major)
	}
	p.device.link = linkType(p.order.Uint32(header[20:])) // the upper half is about the FCS
	return p, p.device.link.supported()
}

func inHeader(err error) error {
	if errors.Is(err, ErrTruncated) {
		return errors.New("it ends within its own header")
	}
	return err
}

func (p *pcap) next() (record, error) {
	if err := p.more(); err != nil {
		return record{}, err
	}
	header, err := p.take(p.headerSize)
	if err != nil {
		return record{}, err
	}
	word := func(i int) uint32 { return p.order.Uint32(header[4*i:]) }
	r := record{at: time.Unix(int64(word(0)), int64(word(1))*int64(p.tick)), from: &p.device, length: word(3)}
	if word(2) > maxPacket {
		return record{}, tooLong(word(2))
	}
	r.data, err = p.take(int(word(2)))
	return r, err
}
