package envelope

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"testing"
)

const versionOne = "\x01\x01\x00\x00\x00\x00\x00\x00\x01\x00\x05a.jpg"

func TestVersionOneReads(t *testing.T) {
	r := bytes.NewReader([]byte(versionOne + "data"))
	if got, err := Read(r); err != nil || got != (Envelope{Kind: File, Size: 256, Name: "a.jpg"}) || r.Len() != len("data") {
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

func TestWhatIsNoEnvelopeIsRefused(t *testing.T) {
	for _, name := range []string{"", strings.Repeat("x", MaxName+1)} {
		if _, err := (Envelope{Kind: File, Size: 1, Name: name}).Marshal(); err == nil {
			t.Errorf("a name of %d bytes was written", len(name))
		}
	}
	for what, fixed := range map[string]fixedPart{
		"version": {version + 1, File, 1, 1},
		"kind":    {version, 99, 1, 1},
		"size":    {version, File, -2, 1},
		"name":    {version, File, 1, 0},
	} {
		data, _ := binary.Append(nil, binary.BigEndian, fixed)
		if _, err := Read(bytes.NewReader(append(data, 'x'))); err == nil {
			t.Errorf("a wrong %s was read", what)
		}
	}
	if _, err := Read(strings.NewReader(versionOne[:5])); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("half of one gives %v", err)
	}
}
