package batch

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"
)

func TestBatchesAreFullAndAddUp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data, size := rapid.SliceOf(rapid.Byte()).Draw(t, "data"), rapid.IntRange(1, 9).Draw(t, "size")
		reader := NewReader(t.Context(), iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(data))))
		var joined []byte
		for last := false; !last; {
			part, ended, err := reader.Next(t.Context(), size, time.Hour, time.Hour)
			if err != nil || len(part) > size || len(part) < size && !ended {
				t.Fatalf("a batch of %d: %v", len(part), err)
			}
			joined, last = append(joined, part...), ended
		}
		if !bytes.Equal(joined, data) {
			t.Fatalf("got %x", joined)
		}
	})
}

func TestTheDelayRunsFromTheFirstByte(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer func() { _ = w.Close() }()
		reader, began := NewReader(t.Context(), r), time.Now()
		for _, at := range []time.Duration{100, 106, 112} {
			time.AfterFunc(at*time.Millisecond, func() { _, _ = w.Write([]byte{1}) })
		}
		for _, want := range []struct {
			bytes int
			at    time.Duration
		}{{2, 110}, {1, 122}, {0, 1122}} {
			part, last, err := reader.Next(t.Context(), 100, 10*time.Millisecond, time.Second)
			if at := time.Since(began); len(part) != want.bytes || at != want.at*time.Millisecond || last || err != nil {
				t.Errorf("%d bytes at %v, want %d at %d ms: %v", len(part), at, want.bytes, want.at, err)
			}
		}
	})
}

func TestAnErrorThatWrapsEOFIsNotTheEnd(t *testing.T) {
	cut := fmt.Errorf("connection lost: %w", io.EOF)
	if _, last, err := NewReader(t.Context(), iotest.ErrReader(cut)).Next(t.Context(), 9, time.Hour, time.Hour); last || !errors.Is(err, cut) {
		t.Errorf("last is %v, with the error %v", last, err)
	}
}
