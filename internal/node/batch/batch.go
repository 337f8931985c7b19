// Package batch cuts a stream into generations. It waits only so long for one to fill.
package batch

import (
	"context"
	"io"
	"time"
)

const readSize = 1 << 15

type chunk struct {
	data []byte
	err  error
}

// Reader reads ahead of its caller, so that it can stop waiting for a slow source.
type Reader struct {
	chunks chan chunk
	rest   chunk
}

// NewReader starts to read. It stops when ctx ends and its last Read has returned.
func NewReader(ctx context.Context, r io.Reader) *Reader {
	b := &Reader{chunks: make(chan chunk, 2)}
	go func() {
		for buffer := make([]byte, readSize); ctx.Err() == nil; {
			n, err := r.Read(buffer)
			select {
			case b.chunks <- chunk{append([]byte(nil), buffer[:n]...), err}:
			case <-ctx.Done():
			}
			if err != nil {
				return
			}
		}
	}()
	return b
}

// Next returns up to size bytes: fewer at the end, or once the first has waited for delay,
// and none if none came within idle.
func (b *Reader) Next(ctx context.Context, size int, delay, idle time.Duration) (data []byte, last bool, err error) {
	timer := time.NewTimer(idle)
	defer timer.Stop()
	for {
		taken := min(size-len(data), len(b.rest.data))
		if taken > 0 && data == nil {
			timer.Reset(delay)
		}
		if taken > 0 {
			data, b.rest.data = append(data, b.rest.data[:taken]...), b.rest.data[taken:]
		}
		switch {
		case len(b.rest.data) == 0 && b.rest.err == io.EOF: //nolint:errorlint // one that wraps it is a failure
			return data, true, nil
		case len(b.rest.data) == 0 && b.rest.err != nil:
			return nil, false, b.rest.err
		case len(data) == size:
			return data, false, nil
		}
		select {
		case b.rest = <-b.chunks:
		case <-timer.C:
			return data, false, nil
		case <-ctx.Done():
			return nil, false, context.Cause(ctx)
		}
	}
}
