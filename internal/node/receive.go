package node

import (
	"context"
	"errors"
	"fmt"
	"io"

	"example.com/awdog/internal/node/inbox"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// Transfer is data on its way in. Reading gives only bytes that the sender signed, in
// order, and [io.EOF] only after the last. A slow reader slows the sender.
type Transfer struct {
	From string // the sender's name in the roster
	Name string // as the sender gave it, so not safe as a path or on a terminal
	Size int64  // as the sender expects it, or -1
	io.Reader
}

var (
	errSenderGone = errors.New("the sender gave up, restarted or went out of reach")
	errNoInbox    = errors.New("this node has no inbox")
	errNotStored  = errors.New("cannot store it")
)

// incoming reads a flow that ends here. It confirms a piece when it is asked for
// more, and the last one only when the data has been dealt with.
type incoming struct {
	node   *Node
	id     frame.FlowID
	from   frame.NodeID
	pieces chan event.Delivered
	ctx    context.Context
	end    context.CancelCauseFunc
	done   chan struct{} // closed when nothing reads it any more

	current *event.Delivered

	// These are the loop's.
	name    string
	bytes   int64
	resumes bool // it has taken up the part that is kept of its file
}

func (n *Node) openInbox() (err error) {
	if n.config.Inbox != "" && n.config.Receive == nil {
		n.inbox, err = inbox.Open(n.config.Inbox, n.config.Quota)
	}
	return err
}

func (n *Node) deliver(piece event.Delivered) {
	in := n.incoming[piece.Flow]
	if in == nil {
		// The station hands over no more than two windows beyond what is confirmed.
		in = &incoming{node: n, id: piece.Flow, from: piece.Source, pieces: make(chan event.Delivered, 2*frame.MaxWindow+1)}
		in.ctx, in.end = context.WithCancelCause(n.ctx)
		in.done = make(chan struct{})
		n.incoming[in.id] = in
		from := n.members.Name(in.from)
		n.workers.Go(func() { n.receive(in, from) })
	}
	if piece.Source != in.from || len(in.pieces) == cap(in.pieces) {
		in.end(errors.New("a live node takes flows of one source"))
		return
	}
	in.pieces <- piece
	in.bytes += int64(len(piece.Data))
	n.counters.BytesReceived.Add(int64(len(piece.Data)))
}

func (n *Node) lose(flow frame.FlowID) {
	if in := n.incoming[flow]; in != nil {
		in.end(errSenderGone)
	}
}

func (in *incoming) Read(p []byte) (int, error) {
	for in.current == nil || len(in.current.Data) == 0 {
		if in.current != nil && in.current.Last {
			return 0, io.EOF
		}
		if n := in.node; in.current != nil && n.do(in.ctx, func() { n.station.Confirm(n.now(), in.id) }) != nil {
			return 0, context.Cause(in.ctx)
		}
		in.current = nil
		select {
		case piece := <-in.pieces:
			in.current = &piece
		case <-in.ctx.Done():
			return 0, context.Cause(in.ctx)
		}
	}
	count := copy(p, in.current.Data)
	in.current.Data = in.current.Data[count:]
	return count, nil
}

// receive deals with a flow, and tells its sender how that went.
func (n *Node) receive(in *incoming, from string) {
	defer close(in.done)
	defer in.end(nil)
	label, err := envelope.Read(in)
	if err == nil {
		_ = n.do(in.ctx, func() { in.name = label.Name }) // if this fails, so does the next Read
		err = n.accept(in, label, from)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, in)
	}
	if err != nil && n.ctx.Err() == nil {
		n.log.Warn("refused", "from", from, "name", label.Name, "error", err)
	}
	_ = n.do(n.ctx, func() { // a node that has stopped confirms nothing
		if delete(n.incoming, in.id); err == nil {
			if carriesData(label.Kind) {
				n.counters.TransfersReceived.Add(1)
			}
			n.station.Confirm(n.now(), in.id)
		} else if n.ctx.Err() == nil {
			n.station.Refuse(n.now(), in.id, refusal(err))
		}
	})
}

func (n *Node) accept(in *incoming, label envelope.Envelope, from string) error {
	file := Transfer{From: from, Name: label.Name, Size: label.Size, Reader: in}
	switch label.Kind {
	case envelope.File:
		return n.acceptFile(in.ctx, file)
	case envelope.ResumeQuery:
		return n.answerQuery(in, label, from)
	case envelope.ResumeAnswer:
		return n.takeAnswer(in)
	case envelope.ResumedFile:
		return n.acceptResumed(in, file)
	case envelope.Replies:
		return n.deliverReplies(in, label)
	default:
		return n.deliverStream(in, label, from)
	}
}

func (n *Node) acceptFile(ctx context.Context, transfer Transfer) error {
	switch {
	case n.config.Receive != nil:
		return n.config.Receive(ctx, transfer)
	case n.inbox == nil:
		return errNoInbox
	}
	path, err := n.inbox.Store(transfer.Name, transfer.Size, transfer)
	if err != nil {
		return storeFailure(err)
	}
	n.log.Info("stored", "from", transfer.From, "path", path)
	return nil
}

// storeFailure blames the disk for an error of the inbox, unless that only passed on another's.
func storeFailure(err error) error {
	for _, other := range []error{errSenderGone, errNewFormat, errSuperseded, inbox.ErrNoPart} {
		if errors.Is(err, other) {
			return err
		}
	}
	return fmt.Errorf("%w: %w", errNotStored, err)
}

func refusal(err error) frame.Refusal {
	switch {
	case errors.Is(err, errSenderGone):
		return frame.Forgotten
	case errors.Is(err, inbox.ErrQuota):
		return frame.NoRoom
	case errors.Is(err, errNotStored):
		return frame.NotStored
	}
	return frame.Unwanted
}
