package station_test

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// narrator writes down each node's events, and each notice as it leaves its origin.
// It leaves out data frames, acknowledgements and repeats, which tuning changes.
type narrator struct {
	*air
	lines  []string
	chunks map[frame.PartID][]byte
}

func narrate(a *air) *narrator {
	n := &narrator{air: a, chunks: make(map[frame.PartID][]byte)}
	a.onEvent, a.onFrame = n.event, n.frame
	return n
}

// expect runs until all is quiet, and compares what was said since the last call.
// Only the order of each node's own lines counts.
func (n *narrator) expect(transcript string) {
	n.t.Helper()
	n.settle()
	var want []string
	for line := range strings.Lines(strings.TrimSpace(transcript)) {
		want = append(want, strings.TrimSpace(line))
	}
	byNode := func(lines []string) []string {
		return slices.SortedStableFunc(slices.Values(lines), func(x, y string) int { return int(x[0]) - int(y[0]) })
	}
	if !slices.Equal(byNode(n.lines), byNode(want)) {
		n.t.Errorf("got:\n%s\n\nwant:\n%s", strings.Join(n.lines, "\n"), strings.Join(want, "\n"))
	}
	n.lines = nil
}

func (n *narrator) say(node frame.NodeID, text string, args ...any) {
	n.lines = append(n.lines, name(node)+" "+fmt.Sprintf(text, args...))
}

func (n *narrator) event(at frame.NodeID, e event.Event) {
	switch e := e.(type) {
	case event.Planned:
		lane, path := n.graph.Lanes(e.Plan)[0], name(at)
		for node := at; node != lane.Receiver; node = lane.Next(node) {
			path += ">" + name(lane.Next(node))
		}
		n.say(at, "plans %s, %s (%s)", path, e.Plan.Mode, e.Cause)
	case event.Delivered:
		n.say(at, "hands over %q", e.Data)
	case event.Convicted:
		n.say(at, "convicts %s on %s's %s", name(e.Relay), name(e.By), e.Evidence())
	case event.Avoided:
		n.say(at, "avoids %s: %s", name(e.Relay), e.Detail())
	case event.Challenged:
		n.say(at, "challenges %s", name(e.Relay))
	case event.Cleared:
		n.say(at, "clears %s", name(e.Relay))
	case event.Abandoned:
		n.say(at, "gives up on %s (%s)", name(e.Receiver), e.Cause)
	}
}

func (n *narrator) frame(from frame.NodeID, wire []byte) {
	control, err := format.DecodeControl(wire)
	if err != nil || control.Signer != from {
		return
	}
	part, ok := control.Message.(*frame.Part)
	if !ok || n.chunks[frame.PartID{Origin: from, Serial: part.Serial}] != nil {
		return
	}
	n.chunks[frame.PartID{Origin: from, Serial: part.Serial}] = part.Chunk
	var whole []byte
	for i := range uint64(part.Count) {
		whole = append(whole, n.chunks[frame.PartID{Origin: from, Serial: part.Serial - uint64(part.Index) + i}]...)
	}
	if notice, err := frame.UnmarshalNotice(whole); err == nil {
		n.notice(from, notice, part.Tree)
	}
}

func (n *narrator) notice(from frame.NodeID, notice frame.Notice, tree frame.Tree) {
	var hops []string
	for _, hop := range tree {
		hops = append(hops, name(hop.Node))
	}
	to := strings.Join(hops, ",")
	switch notice := notice.(type) {
	case *frame.Ack:
		if notice.Failed {
			n.say(from, "tells %s that generation %d failed its seal", to, notice.Generation)
		}
	case *frame.Proof:
		n.say(from, "sends %s a proof against %s", to, name(notice.Accused.Sender))
	case *frame.Accusation:
		n.say(from, "tells %s that it accuses %s", to, name(notice.Relay))
	case *frame.Challenge:
		n.say(from, "sends %s a header of %s's", to, name(notice.Header.Sender))
	case *frame.Exhibit:
		n.say(from, "shows %s a frame of %s's", to, name(notice.Sender))
	case *frame.Request:
		n.say(from, "asks %s for the proof against %s", to, name(notice.Relay))
	}
}
