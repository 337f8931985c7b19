package sim

import (
	"bufio"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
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
	gaveUp  []engine.Cause // on each receiver, or ""
}

// feed is one source's data.
type feed struct {
	reader   *bufio.Reader
	read     int64
	arrivals []arrival // at each receiver
}

type arrival struct {
	expected     [][]byte // offered, and not handed over yet
	right, wrong int64
	ended        bool
	at           time.Duration
}

func (r *run) newTransfer(index int) *transfer {
	t := &transfer{Flow: r.Flows[index], run: r}
	nonce := derive(r.Seed, "flow", index)
	t.spec.Nonce = [16]byte(nonce[:])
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
	t.id, t.gaveUp = t.spec.ID(), make([]engine.Cause, len(t.Receivers))
	return t
}

func (t *transfer) start() error {
	t.started = true
	for _, source := range t.Sources {
		s := t.run.station(source.Node)
		if err := s.engine.Open(t.run.now, t.spec); err != nil {
			return err
		}
		t.run.touched = append(t.run.touched, s)
	}
	return nil
}

// feed gives each source as much data as it has room for.
func (t *transfer) feed() error {
	for i, f := range t.feeds {
		s := t.run.station(t.Sources[i].Node)
		for room := s.engine.Room(t.id); room > 0; room = s.engine.Room(t.id) {
			share, last, err := f.next(room)
			if err != nil {
				return err
			}
			for k := range f.arrivals {
				if t.gaveUp[k] == "" {
					f.arrivals[k].expected = append(f.arrivals[k].expected, slices.Clone(share))
				}
			}
			if err := s.engine.Offer(t.run.now, t.id, share, last); err != nil {
				return err
			}
			t.run.touched = append(t.run.touched, s)
		}
	}
	return nil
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

func (t *transfer) deliver(receiver int, piece engine.Delivered) error {
	i, k := slices.Index(t.spec.Sources, piece.Source), slices.Index(t.Receivers, receiver)
	a := &t.feeds[i].arrivals[k]
	var sent []byte
	if len(a.expected) > 0 {
		sent = a.expected[0]
		a.expected = slices.Delete(a.expected, 0, 1)
	}
	for at := range max(len(sent), len(piece.Data)) {
		if at < len(sent) && at < len(piece.Data) && sent[at] == piece.Data[at] {
			a.right++
		} else {
			a.wrong++
		}
	}
	a.ended, a.at = piece.Last, t.run.now
	if t.run.Progress != nil {
		t.run.Progress(len(piece.Data))
	}
	if out := t.Sources[i].Out; out != nil && k == 0 {
		_, err := out.Write(piece.Data)
		return err
	}
	return nil
}
