package frame

import "bytes"

// Class is the sort of a frame.
type Class uint8

// The classes.
const (
	NoFrame      Class = iota
	DataFrame          // carries a packet of a flow
	ProbeFrame         // lets neighbours measure their links
	ControlFrame       // carries a [Message]
)

// Heard is a frame from the air, repaired and parsed. Its signature is not checked yet.
// One value can serve frame after frame, and then data frames cost no allocation.
type Heard struct {
	Class Class
	// Header and Damage belong to a data frame or a probe, and Control to a control frame.
	// A data frame's header is whole only after [Heard.Expand].
	Header  Header
	Damage  Damage
	Control *Control

	format *Format
	wire   []byte

	// These are a lean frame's.
	abridged abridged
	packet   Packet
}

// Parse reads bytes from the air into heard, which refers to them until it is used again.
// After [ErrGarbled], heard.Class still tells a data frame from a control frame.
func (f *Format) Parse(heard *Heard, wire []byte) error {
	heard.format, heard.wire, heard.Control = f, wire, nil
	if f.lean {
		return f.parseLean(heard)
	}
	return f.parseCoded(heard)
}

// Packet returns the packet of a data frame or a probe, in the room of one that is no longer
// needed. This takes a hash, so it is left until a node has a use for the packet.
//
// If exact is false the packet could not be repaired, and comes as it was heard:
// a wrong repair would add errors that the header's sample knows nothing of.
func (h *Heard) Packet(room Packet) (packet Packet, exact bool) {
	if h.format.lean {
		return append(room[:0], h.packet...), true
	}
	return h.format.decodePacket(room, h.wire, &h.Header)
}

// Data returns a copy of a data frame or a probe, and whether its packet is exact.
func (h *Heard) Data() (data *Data, exact bool) {
	data = &Data{Header: *h.Header.Clone()}
	data.Packet, exact = h.Packet(nil)
	return data, exact
}

// Tag returns that of a data frame's flow, which is known before [Heard.Expand].
func (h *Heard) Tag() Tag {
	if h.format.lean {
		return h.abridged.tag
	}
	return h.Header.Flow.Tag()
}

// Transmitter returns the node that put the frame on the air, if the frame is to be believed.
func (h *Heard) Transmitter() NodeID {
	if h.Class == ControlFrame {
		return h.Control.Via
	}
	return h.Header.Sender
}

// PayloadSent returns how many bytes of a data frame were its payload.
func (h *Heard) PayloadSent() int {
	if h.format.lean {
		return len(bytes.TrimRight(h.packet.Payload(), "\x00"))
	}
	return h.format.PayloadSize()
}

// Undamaged reports whether a frame that parsed arrived exactly as some node encoded it.
// A lean frame has only its signature to show damage, so it counts as undamaged.
func (h *Heard) Undamaged() bool {
	if h.format.lean {
		return true
	}
	if h.Class == ControlFrame {
		return bytes.Equal(h.format.EncodeControl(h.Control), h.wire)
	}
	data, exact := h.Data()
	return exact && bytes.Equal(h.format.Encode(data), h.wire)
}
