// Package capture reads and writes packet captures, and finds awdog's frames in them.
package capture

import (
	"encoding/binary"
	"io"
	"time"

	"example.com/awdog/internal/formats/wifi"
)

// UDPMagic starts each UDP datagram that carries a frame.
const UDPMagic = "awdg"

const snapLength = 1 << 18

// anonymous stands for the sender's MAC address, which no link reports.
var anonymous = wifi.Address{0x02}

// Writer writes a pcap as a Wi-Fi card in monitor mode would. It is not safe for concurrent use.
type Writer struct {
	w        io.Writer
	sequence uint16
	record   []byte
}

// NewWriter starts a capture. Each frame is one Write to w, with no buffer between.
func NewWriter(w io.Writer) (*Writer, error) {
	const version = 2 | 4<<16
	var header []byte
	for _, word := range []uint32{pcapMicro, version, 0, 0, snapLength, uint32(linkRadiotap)} {
		header = binary.LittleEndian.AppendUint32(header, word)
	}
	if _, err := w.Write(header); err != nil {
		return nil, err
	}
	return &Writer{w: w, record: make([]byte, recordHeader)}, nil
}

// Write adds a frame, with a bad FCS if it is damaged. It does not keep wire.
func (w *Writer) Write(at time.Time, wire []byte, damaged bool) error {
	w.record = wifi.AppendReceived(w.record[:recordHeader], anonymous, w.sequence, wire, damaged)
	w.sequence++
	size := uint32(len(w.record) - recordHeader)
	for i, word := range [...]uint32{uint32(at.Unix()), uint32(at.Nanosecond() / 1000), size, size} {
		binary.LittleEndian.PutUint32(w.record[4*i:], word)
	}
	_, err := w.w.Write(w.record)
	return err
}
