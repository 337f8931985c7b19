package sim

import (
	"bufio"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// transfer feeds one flow, and compares what arrives with what was sent. It takes
// no node's word for that, and holds only the data that is in flight.
type transfer struct {
	Flow
	run     *run
	spec    frame.Flow
	id      frame.FlowID
	started bool
	feeds   []*feed
	gaveUp  []event.Cause // on each receiver, or ""
}

// feed is one source's data.
type feed struct {
	out      *station.Outgoing
	reader   *bufio.Reader
	read     int64
	arrivals []arrival // at each receiver
}

type arrival struct {
	expected     []byte  // written, and not handed over yet
	sends        float64 // of a frame under plain routing, when the flow started
	right, wrong int64
	ended        bool
	at           time.Duration
}

func (r *run) newTransfer(index int) *transfer {
	t := &transfer{Flow: r.Flows[index], run: r}
	nonce := derive(r.Seed, "flow", index)
	// The counts stay clear of those that a station gives the flows of its streams.
	t.spec.Nonce = frame.NewNonce(0, uint32(1<<30+index), [8]byte(nonce[:]))
	for _, node := range t.Receivers {
		t.spec.Receivers = append(t.spec.Receivers, frame.NodeID(node))
	}
	for i, source := range t.Sources {
		t.spec.Sources = append(t.spec.Sources, frame.NodeID(source.Node))
		data := source.Data
		if data == nil {
			data = io.LimitReader(rand.NewChaCha8(derive(r.Seed, "data", index*frame.MaxSources+i)), source.Size)
		}
		t.feeds = append(t.feeds, &feed{reader: bufio.NewReader(data), arrivals: make([]arrival, len(t.Receivers))})
	}
	t.id, t.gaveUp = t.spec.ID(), make([]event.Cause, len(t.Receivers))
	return t
}

func (t *transfer) start() {
	t.started = true
	for i, f := range t.feeds {
		n := t.run.node(t.Sources[i].Node)
		f.out = n.station.Send(t.run.now, t.spec)
		t.run.touch(n)
		for k, receiver := range t.spec.Receivers {
			f.arrivals[k].sends = t.run.links.graph.Sends(t.spec.Sources[i], receiver)
		}
	}
}

// running reports whether the lead has yet to learn how the flow ended. One that has failed never will.
func (t *transfer) running() bool {
	_, ended := t.feeds[0].out.Outcome()
	return !ended && !t.run.nodes[t.Sources[0].Node].down
}

// feed gives each source as much data as it has room for.
func (t *transfer) feed() error {
	if !t.started {
		return nil
	}
	for i, f := range t.feeds {
		for room := f.out.Room(); room > 0; room = f.out.Room() {
			share, last, err := f.next(room)
			if err != nil {
				return err
			}
			for k := range f.arrivals {
				if t.gaveUp[k] == "" {
					f.arrivals[k].expected = append(f.arrivals[k].expected, share...)
				}
			}
			f.out.Write(t.run.now, share, last)
			t.run.touch(t.run.node(t.Sources[i].Node))
		}
	}
	return nil
}

func (t *transfer) abandon(e event.Abandoned) {
	t.gaveUp[slices.Index(t.spec.Receivers, e.Receiver)] = e.Cause
}

func (f *feed) next(size int) (share []byte, last bool, err error) {
	share = make([]byte, size)
	length, err := io.ReadFull(f.reader, share)
	if f.read += int64(length); err == nil {
		_, err = f.reader.Peek(1)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return share[:length], true, nil
	}
	return share, false, err
}

func (t *transfer) deliver(receiver int, piece event.Delivered) error {
	i, k := slices.Index(t.spec.Sources, piece.Source), slices.Index(t.Receivers, receiver)
	a := &t.feeds[i].arrivals[k]
	for at, x := range piece.Data {
		if at < len(a.expected) && a.expected[at] == x {
			a.right++
		} else {
			a.wrong++
		}
	}
	a.expected = a.expected[min(len(piece.Data), len(a.expected)):]
	a.ended, a.at = piece.Last, t.run.elapsed()
	if t.run.Progress != nil {
		t.run.Progress(len(piece.Data))
	}
	if out := t.Sources[i].Out; out != nil && k == 0 {
		_, err := out.Write(piece.Data)
		return err
	}
	return nil
}
