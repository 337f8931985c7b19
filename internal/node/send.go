package node

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/frame"
)

const (
	maxSends = 4 // at once; with the streams, within the flows that relays keep for one lead
	readSize = 1 << 16
)

// ErrNotDelivered means that some receiver has not confirmed the data.
var ErrNotDelivered = errors.New("not delivered")

// Send carries data to other nodes, and returns nil once all of them have confirmed it.
func (n *Node) Send(ctx context.Context, name string, data io.Reader, to ...string) error {
	return n.sendFile(ctx, name, sizeOf(data), data, to)
}

// sizeOf returns how much a reader is likely to give, or -1, so that a receiver can refuse at once what cannot fit.
func sizeOf(data io.Reader) int64 {
	switch data := data.(type) {
	case interface{ Len() int }:
		return int64(data.Len())
	case interface {
		io.Seeker
		Stat() (fs.FileInfo, error)
	}:
		info, statErr := data.Stat()
		if at, err := data.Seek(0, io.SeekCurrent); err == nil && statErr == nil && info.Mode().IsRegular() {
			return max(info.Size()-at, 0)
		}
	}
	return -1
}

func (n *Node) sendFile(ctx context.Context, name string, size int64, data io.Reader, to []string) error {
	select {
	case n.sending <- struct{}{}:
		defer func() { <-n.sending }()
	case <-ctx.Done():
		return ctx.Err()
	}
	label, err := envelope.Envelope{Kind: envelope.File, Size: size, Name: name}.Marshal()
	if err != nil {
		return err
	}
	flowing, end := context.WithCancelCause(ctx)
	defer end(nil)
	defer context.AfterFunc(n.ctx, func() { end(ErrNotRunning) })()
	f := &feeder{wanted: make(chan struct{}, 1), end: end}
	if err := n.try(flowing, func() error { return n.open(f, name, label, to) }); err != nil {
		return cmp.Or(context.Cause(flowing), err)
	}
	// Nothing can interrupt a Read, so the node does not wait for this goroutine.
	go n.feed(flowing, f, data)
	<-flowing.Done()
	if err := context.Cause(flowing); !errors.Is(err, errConfirmed) {
		_ = n.do(n.ctx, func() { f.out.Cancel(n.now()) }) // A node that has stopped has done so.
		return err
	}
	return nil
}

func (n *Node) open(f *feeder, name string, label []byte, to []string) error {
	receivers, err := n.members.receivers(n.self.ID, to)
	if err != nil {
		return err
	}
	f.out = n.station.Send(n.now(), frame.Flow{Sources: []frame.NodeID{n.self.ID}, Receivers: receivers})
	f.out.Name, f.receivers = name, len(receivers)
	f.out.Write(n.now(), label, false)
	n.feeders = append(n.feeders, f)
	return nil
}

// feed reads data whenever the station wants more, until the data or the flow ends.
func (n *Node) feed(flowing context.Context, f *feeder, data io.Reader) {
	buffer := make([]byte, readSize)
	for last := false; !last; {
		select {
		case <-f.wanted:
		case <-flowing.Done():
			return
		}
		size, err := data.Read(buffer)
		last = err == io.EOF //nolint:errorlint // An error that wraps it is a failure.
		if err == nil || last {
			err = n.do(flowing, func() {
				f.asked = false
				f.out.Write(n.now(), buffer[:size], last)
			})
		}
		if err != nil {
			f.end(err)
			return
		}
	}
}
