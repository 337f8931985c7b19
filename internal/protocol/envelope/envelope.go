// Package envelope is the start of a live flow's data, which says what the rest is.
package envelope

import (
	"encoding/binary"
	"fmt"
	"io"
	"time"
)

const version = 1

// MaxName is the longest name, in bytes.
const MaxName = 255

// Kind is what a flow carries.
type Kind uint8

// The kinds.
const (
	File      Kind = 1
	Datagrams Kind = 2
	// TimedDatagrams each say when they were sent, and are dropped when they are too old. Only version 2 has them.
	TimedDatagrams Kind = 3
)

// Envelope describes the data that follows it.
type Envelope struct {
	Kind Kind
	Size int64 // as the sender expects it, or -1
	Name string

	MaxAge time.Duration // of TimedDatagrams, in whole milliseconds
}

// MaxMaxAge is the longest MaxAge.
const MaxMaxAge = time.Minute

type fixedPart struct {
	Version uint8
	Kind    Kind
	Size    int64
	NameLen uint8
}

// Marshal returns the envelope's bytes.
func (e Envelope) Marshal() ([]byte, error) {
	if len(e.Name) == 0 || len(e.Name) > MaxName {
		return nil, fmt.Errorf("the name has %d bytes, and must have from 1 to %d", len(e.Name), MaxName)
	}
	fixed, err := binary.Append(nil, binary.BigEndian, fixedPart{version, e.Kind, e.Size, uint8(len(e.Name))})
	if fixed = append(fixed, e.Name...); e.Kind == TimedDatagrams {
		fixed = binary.BigEndian.AppendUint32(fixed, uint32(e.MaxAge.Milliseconds()))
	}
	return fixed, err
}

// Read takes an envelope from r, and nothing more.
func Read(r io.Reader) (Envelope, error) {
	var fixed fixedPart
	if err := binary.Read(r, binary.BigEndian, &fixed); err != nil {
		return Envelope{}, err
	}
	if fixed.Version != version || fixed.Kind < File || fixed.Kind > TimedDatagrams || fixed.NameLen == 0 || fixed.Size < -1 {
		return Envelope{}, fmt.Errorf("data of version %d and kind %d, which this awdog does not know", fixed.Version, fixed.Kind)
	}
	name := make([]byte, fixed.NameLen)
	_, err := io.ReadFull(r, name)
	var maxAge uint32
	if err == nil && fixed.Kind == TimedDatagrams {
		err = binary.Read(r, binary.BigEndian, &maxAge)
	}
	return Envelope{fixed.Kind, fixed.Size, string(name), time.Duration(maxAge) * time.Millisecond}, err
}
