package frame

import "sync"

// scratch is room for the work on one frame, so that frames cost no allocation.
// Nothing that points into it may outlive release.
type scratch struct {
	codec
	fields, heard, word [Size]byte
	citations           [MaxInputs]Citation
}

var spareScratch = sync.Pool{New: func() any { return new(scratch) }}

// newScratch returns room whose codec is ready to write.
func newScratch() *scratch {
	s := spareScratch.Get().(*scratch)
	s.codec = codec{buf: s.fields[:0]}
	return s
}

func (s *scratch) release() { spareScratch.Put(s) }

// read turns the codec to reading buf.
func (s *scratch) read(buf []byte) *codec {
	s.codec = codec{buf: buf, reading: true}
	return &s.codec
}
