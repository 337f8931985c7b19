package node

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"time"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/frame"
)

const (
	maxSends = 4 // at once; with the streams, within the flows that relays keep for one lead
	readSize = 1 << 16

	progressTime = 250 * time.Millisecond
)

// ErrNotDelivered means that some receiver has not confirmed the data.
var ErrNotDelivered = errors.New("not delivered")

// File is data to send, and how.
type File struct {
	Name   string
	Data   io.Reader
	To     []string
	Resume bool // as [Node.Resume] does
	// Progress, if set, is told a few times a second how many bytes all receivers have confirmed.
	Progress func(confirmed int64)
}

// transfer is what one flow carries from this node.
type transfer struct {
	label envelope.Envelope
	head  []byte    // follows the label
	data  io.Reader // follows that; may be nil
	to    []frame.NodeID

	progress func(confirmed int64) // may be nil
	skipped  int64                 // bytes before the data, which count as confirmed
}

// Send carries data to other nodes, and returns nil once all of them have confirmed it.
func (n *Node) Send(ctx context.Context, name string, data io.Reader, to ...string) error {
	_, err := n.sendFile(ctx, File{Name: name, Data: data, To: to}, sizeOf(data))
	return err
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

func (n *Node) sendFile(ctx context.Context, file File, size int64) (skipped int64, err error) {
	select {
	case n.sending <- struct{}{}:
		defer func() { <-n.sending }()
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	defer context.AfterFunc(n.ctx, func() { end(ErrNotRunning) })()
	t := transfer{label: envelope.Envelope{Kind: envelope.File, Size: size, Name: file.Name}, data: file.Data, progress: file.Progress}
	err = n.try(ctx, func() (err error) {
		t.to, err = n.members.receivers(n.self.ID, file.To)
		return err
	})
	switch {
	case err != nil:
		return 0, cmp.Or(context.Cause(ctx), err)
	case file.Resume:
		return n.resumeFile(ctx, t)
	}
	return 0, n.carry(ctx, t)
}

// carry runs a flow to its end. Its ctx must end when the node stops.
func (n *Node) carry(ctx context.Context, t transfer) error {
	head, err := t.label.Marshal()
	if err != nil {
		return err
	}
	head = append(head, t.head...)
	flowing, end := context.WithCancelCause(ctx)
	defer end(nil)
	f := &feeder{kind: t.label.Kind, receivers: len(t.to), wanted: make(chan struct{}, 1), end: end}
	err = n.do(flowing, func() {
		f.out = n.station.Send(n.now(), frame.Flow{Sources: []frame.NodeID{n.self.ID}, Receivers: t.to})
		f.out.Name = t.label.Name
		f.out.Write(n.now(), head, t.data == nil)
		n.feeders = append(n.feeders, f)
	})
	if err != nil {
		return cmp.Or(context.Cause(flowing), err)
	}
	if t.data != nil {
		// Nothing can interrupt a Read, so the node does not wait for this goroutine.
		go n.feed(flowing, f, t.data)
	}
	if t.progress != nil {
		n.follow(flowing, f, func(confirmed int64) { t.progress(t.skipped + max(confirmed-int64(len(head)), 0)) })
	}
	<-flowing.Done()
	if err := context.Cause(flowing); !errors.Is(err, errConfirmed) {
		_ = n.do(n.ctx, func() { f.out.Cancel(n.now()) }) // A node that has stopped has done so.
		return err
	}
	return nil
}

// follow reports what is confirmed of a flow, until that ends.
func (n *Node) follow(flowing context.Context, f *feeder, report func(confirmed int64)) {
	ticker := time.NewTicker(progressTime)
	defer ticker.Stop()
	for confirmed := int64(0); n.do(flowing, func() { confirmed = f.out.Confirmed() }) == nil; {
		report(confirmed)
		select {
		case <-ticker.C:
		case <-flowing.Done():
			return
		}
	}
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
