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
	// Requests are datagrams that may be answered. Each begins with two bytes that stand for the
	// address from which it came. They are timed if they have a MaxAge.
	Requests Kind = 4
	// Replies are the same on the way back, and begin with the two bytes of the request.
	Replies Kind = 5
	// ResumeQuery asks what the receiver holds of a file. Its data is 16 random bytes.
	ResumeQuery Kind = 6
	// ResumeAnswer has those bytes, and then the marks of that part: each an offset, and the SHA-256 of all before it.
	ResumeAnswer Kind = 7
	// ResumedFile has one such mark, and then the file from there on. The receiver keeps a part of it if the flow fails.
	ResumedFile Kind = 8

	lastKind = ResumedFile
)

func (k Kind) hasMaxAge() bool { return k == TimedDatagrams || k == Requests || k == Replies }

// Envelope describes the data that follows it.
type Envelope struct {
	Kind Kind
	Size int64 // as the sender expects it, or -1
	Name string

	MaxAge time.Duration // of timed datagrams, in whole milliseconds
}

func (e Envelope) timed() bool { return e.Kind.hasMaxAge() && e.MaxAge > 0 }

// The limits of a MaxAge.
const (
	MinMaxAge = 20 * time.Millisecond
	MaxMaxAge = time.Minute
)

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
	if fixed = append(fixed, e.Name...); e.Kind.hasMaxAge() {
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
	if fixed.Version != version || fixed.Kind < File || fixed.Kind > lastKind || fixed.NameLen == 0 || fixed.Size < -1 {
		return Envelope{}, fmt.Errorf("data of version %d and kind %d, which this awdog does not know", fixed.Version, fixed.Kind)
	}
	name := make([]byte, fixed.NameLen)
	_, err := io.ReadFull(r, name)
	var maxAge uint32
	if err == nil && fixed.Kind.hasMaxAge() {
		err = binary.Read(r, binary.BigEndian, &maxAge)
	}
	return Envelope{fixed.Kind, fixed.Size, string(name), time.Duration(maxAge) * time.Millisecond}, err
}
