package station_test

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/reliable"
)

// This file is how a test sees what the nodes did.

type happening struct {
	node  frame.NodeID
	at    time.Duration
	event event.Event
}

// eventsAt returns a node's events of one type.
func eventsAt[E event.Event](a *air, node frame.NodeID) (events []E) {
	for _, h := range a.log {
		if e, matches := h.event.(E); matches && h.node == node {
			events = append(events, e)
		}
	}
	return events
}

// received returns all the data that a node has handed over.
func (a *air) received(node frame.NodeID) string {
	var data []byte
	for _, piece := range eventsAt[event.Delivered](a, node) {
		data = append(data, piece.Data...)
	}
	return string(data)
}

// hasAll reports whether a node has handed over the end of the latest flow.
func (a *air) hasAll(node frame.NodeID) bool {
	return slices.ContainsFunc(eventsAt[event.Delivered](a, node), func(piece event.Delivered) bool { return piece.Last })
}

// wantNoBlame checks that nobody has been convicted or avoided.
func (a *air) wantNoBlame() {
	a.t.Helper()
	for _, h := range a.log {
		switch h.event.(type) {
		case event.Convicted, event.Avoided:
			a.t.Errorf("at %s: %T%+v", name(h.node), h.event, h.event)
		}
	}
}

// tape is the frames that were on the air since it began.
type tape struct {
	senders []frame.NodeID
	frames  [][]byte
}

func (a *air) record() *tape {
	t := new(tape)
	a.onFrame = func(from frame.NodeID, wire []byte) {
		t.senders, t.frames = append(t.senders, from), append(t.frames, slices.Clone(wire))
	}
	return t
}

// replay lets one node hear a tape again.
func (a *air) replay(t *tape, hearer frame.NodeID) {
	for _, wire := range t.frames {
		a.hear(hearer, wire)
		a.pass(slot)
	}
}

// hear gives one node a frame, as somebody next to it could.
func (a *air) hear(node frame.NodeID, wire []byte) {
	a.radios[node].Receive(a.now, wire)
	a.collect(node)
}

func (t *tape) from(node frame.NodeID) (frames [][]byte) {
	for i, wire := range t.frames {
		if t.senders[i] == node {
			frames = append(frames, wire)
		}
	}
	return frames
}

// data returns the data frames that a node sent.
func (t *tape) data(node frame.NodeID) (frames []*frame.Data) {
	for _, wire := range t.from(node) {
		if data := frametest.Data(format, wire); data != nil && data.Flow != (frame.FlowID{}) {
			frames = append(frames, data)
		}
	}
	return frames
}

// messagesFrom returns the messages of one type that a node sent.
func messagesFrom[M frame.Message](t *tape, node frame.NodeID) (messages []M) {
	for _, wire := range t.from(node) {
		if control := frametest.Control(format, wire); control != nil && control.Signer == node {
			if message, matches := control.Message.(M); matches {
				messages = append(messages, message)
			}
		}
	}
	return messages
}

// noticesFrom returns the notices of one type that a node sent as its own, without the repeats.
func noticesFrom[N frame.Notice](t *tape, node frame.NodeID) (notices []N) {
	var joiner reliable.Bystander
	for _, part := range messagesFrom[*frame.Part](t, node) {
		if notice, matches := joiner.TakePart(node, part).(N); matches {
			notices = append(notices, notice)
		}
	}
	return notices
}
