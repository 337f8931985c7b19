package frame

import (
	"bytes"
	"slices"
)

// codec writes fields or reads them, so that each layout is stated once and the
// two directions cannot drift apart. After a fault, reading yields zeros.
type codec struct {
	buf     []byte // written so far, or left to read
	reading bool
	failed  bool
	// compact is set for a control frame of version 2 on the air, and not for what is signed.
	compact bool
}

type layout interface{ layout(c *codec) }

func marshal(v layout) []byte {
	s := newScratch()
	defer s.release()
	v.layout(&s.codec)
	return slices.Clone(s.buf)
}

func unmarshal(buf []byte, v layout) error {
	s := newScratch()
	defer s.release()
	v.layout(s.read(buf))
	return s.finish()
}

// finish refuses what was read if it had a fault, or if some is left.
func (c *codec) finish() error {
	if c.failed || len(c.buf) > 0 {
		return ErrMalformed
	}
	return nil
}

// require refuses what is being read unless ok.
func (c *codec) require(ok bool) { c.failed = c.failed || !ok }

func (c *codec) bytes(field []byte) {
	if !c.reading {
		c.buf = append(c.buf, field...)
		return
	}
	if c.require(len(c.buf) >= len(field)); !c.failed {
		c.buf = c.buf[copy(field, c.buf):]
	}
}

// trimmed is the rest of a frame, without the zeros at its end. It reads into zeros.
func (c *codec) trimmed(field []byte) {
	if c.reading {
		c.buf = c.buf[copy(field, c.buf):]
	} else {
		c.bytes(bytes.TrimRight(field, "\x00"))
	}
}

// rest is all that is left of a frame or a notice.
func (c *codec) rest(field *[]byte) {
	if c.reading {
		*field, c.buf = slices.Clone(c.buf), nil
	} else {
		c.bytes(*field)
	}
}

// number is a big-endian integer of the given width in bytes.
func number[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int](c *codec, field *T, width int) {
	if !c.reading {
		for shift := 8 * (width - 1); shift >= 0; shift -= 8 {
			c.buf = append(c.buf, byte(uint64(*field)>>shift))
		}
		return
	}
	var value uint64
	if c.require(len(c.buf) >= width); !c.failed {
		for _, b := range c.buf[:width] {
			value = value<<8 | uint64(b)
		}
		c.buf = c.buf[width:]
	}
	*field = T(value)
}

func (c *codec) node(field *NodeID) { number(c, field, 2) }

// flags is one byte, with the first field in its lowest bit.
func (c *codec) flags(fields ...*bool) {
	var value byte
	for bit, field := range fields {
		if *field {
			value |= 1 << bit
		}
	}
	if number(c, &value, 1); !c.reading {
		return
	}
	c.require(value>>len(fields) == 0)
	for bit, field := range fields {
		*field = value>>bit&1 == 1
	}
}

// constant is a byte that must have the given value.
func (c *codec) constant(want byte) {
	got := want
	number(c, &got, 1)
	c.require(got == want)
}

// list is a one-byte count of at most limit, and then the items.
func list[T any](c *codec, field *[]T, limit int, item func(*T)) {
	count := len(*field)
	number(c, &count, 1)
	if c.require(count <= limit); c.reading && !c.failed && count > 0 {
		*field = resize(*field, count)
	}
	for i := range *field {
		item(&(*field)[i])
	}
}

// blob is a two-byte length of at most Size, and then the bytes.
func blob[T ~[]byte](c *codec, field *T) {
	length := len(*field)
	number(c, &length, 2)
	if c.require(length <= Size); c.reading && !c.failed && length > 0 {
		*field = resize(*field, length)
	}
	c.bytes(*field)
}

// resize returns a slice of the given length, in the room of the old one if that is enough.
func resize[S ~[]T, T any](old S, length int) S {
	if cap(old) < length {
		return make(S, length)
	}
	return old[:length]
}

// nodes is a list of nodes in which none repeats.
func (c *codec) nodes(field *[]NodeID, limit int) {
	list(c, field, limit, c.node)
	for i, id := range *field {
		c.require(!slices.Contains((*field)[:i], id))
	}
}
