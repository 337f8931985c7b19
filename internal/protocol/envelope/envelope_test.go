package envelope

import (
	"bytes"
	"testing"
)

const versionOne = "\x01\x01\x00\x00\x00\x00\x00\x00\x01\x00\x05a.jpg"

func TestVersionOneReads(t *testing.T) {
	r := bytes.NewReader([]byte(versionOne + "data"))
	if got, err := Read(r); err != nil || got != (Envelope{File, 256, "a.jpg"}) || r.Len() != len("data") {
		t.Errorf("got %+v with %d bytes left: %v", got, r.Len(), err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(versionOne))
	f.Add([]byte(versionOne[:12]))
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, err := Read(bytes.NewReader(data)); err == nil {
			if again, err := e.Marshal(); err != nil || !bytes.HasPrefix(data, again) {
				t.Errorf("%+v marshals to %x: %v", e, again, err)
			}
		}
	})
}
