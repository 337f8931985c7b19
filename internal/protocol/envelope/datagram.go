package envelope

import (
	"encoding/binary"
	"iter"
	"math"
	"time"
)

// In a flow's data each datagram follows its length, in two bytes. A timed one has six more between the
// two: the milliseconds on its sender's clock when it entered the flow, and those that it had waited for that.

// MaxDatagram is the longest, in bytes.
const MaxDatagram = math.MaxUint16

// clockDrift is one part in so many, by which two nodes' clocks may differ in speed.
const clockDrift = 5000

// AppendDatagram adds one to a flow's data.
func (e Envelope) AppendDatagram(data []byte, now, waited time.Duration, datagram []byte) []byte {
	data = binary.BigEndian.AppendUint16(data, uint16(len(datagram)))
	if e.timed() {
		data = binary.BigEndian.AppendUint32(data, uint32(now.Milliseconds()))
		data = binary.BigEndian.AppendUint16(data, uint16(min(waited.Milliseconds(), math.MaxUint16)))
	}
	return append(data, datagram...)
}

// DatagramOverhead returns how many bytes AppendDatagram puts before each.
func (e Envelope) DatagramOverhead() int {
	if e.timed() {
		return 8
	}
	return 2
}

// Split yields the datagrams of some data that has whole, untimed ones. A rest that is none comes as it is.
func Split(data []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(data) > 0 {
			start, end := 0, len(data)
			if len(data) >= 2 && 2+int(binary.BigEndian.Uint16(data)) <= len(data) {
				start, end = 2, 2+int(binary.BigEndian.Uint16(data))
			}
			if !yield(data[start:end:end]) {
				return
			}
			data = data[end:]
		}
	}
}

// Unpacker takes the datagrams out of a flow's data, as that arrives.
//
// Nodes have no common clock. So it takes the quickest datagram so far to have crossed the mesh
// in no time. A datagram's age is how much longer than that one it took, and its wait at the source.
type Unpacker struct {
	envelope Envelope
	rest     []byte // of a datagram that is not whole yet

	timed    bool          // the two below are set
	stamp    uint32        // of the latest datagram
	earliest time.Duration // when that one would have arrived with no delay
}

// NewUnpacker returns one for the data that follows an envelope.
func NewUnpacker(e Envelope) *Unpacker { return &Unpacker{envelope: e} }

// Unpack yields the datagrams that are whole with this data, each with whether it is fresh enough to deliver.
// A datagram is valid only until the next.
func (u *Unpacker) Unpack(now time.Duration, data []byte) iter.Seq2[[]byte, bool] {
	header := u.envelope.DatagramOverhead()
	u.rest = append(u.rest, data...)
	return func(yield func([]byte, bool) bool) {
		for len(u.rest) >= header {
			end := header + int(binary.BigEndian.Uint16(u.rest))
			if len(u.rest) < end {
				return
			}
			whole := u.rest[:end:end]
			u.rest = u.rest[end:]
			fresh := !u.envelope.timed() || u.age(now, whole[2:]) <= u.envelope.MaxAge
			if !yield(whole[header:], fresh) {
				return
			}
		}
	}
}

// Midway reports whether the data so far ends inside a datagram.
func (u *Unpacker) Midway() bool { return len(u.rest) > 0 }

func (u *Unpacker) age(now time.Duration, times []byte) time.Duration {
	stamp, waited := binary.BigEndian.Uint32(times), time.Duration(binary.BigEndian.Uint16(times[4:]))*time.Millisecond
	since := time.Duration(stamp-u.stamp) * time.Millisecond
	if u.earliest += since + since/clockDrift; !u.timed || u.earliest > now {
		u.earliest = now
	}
	u.timed, u.stamp = true, stamp
	return waited + now - u.earliest
}
