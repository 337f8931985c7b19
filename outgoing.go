package awdog

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

var errConfirmed = errors.New("confirmed")

// outgoing is the loop's side of a flow that this node feeds.
type outgoing struct {
	id        frame.FlowID
	name      string
	receivers []frame.NodeID
	bytes     int64
	failures  []string    // one for each receiver that was given up
	stream    *streamFlow // nil for a file

	room    chan int // invites the next share
	invited bool
	end     context.CancelCauseFunc // with errConfirmed if all went well
}

// invite tells each feeder whose flow has room.
func (n *Node) invite() {
	for id, out := range n.outgoing {
		if room := n.engine.Room(id); room > 0 && !out.invited {
			out.invited = true
			out.room <- room
		}
	}
}

func (n *Node) abandon(e engine.Abandoned) {
	out := n.outgoing[e.Flow]
	if out == nil {
		return
	}
	out.failures = append(out.failures, fmt.Sprintf("to %s: %s", n.members.Name(e.Receiver), n.explainLoss(e)))
	if out.stream != nil {
		out.stream.miss(n.now(), e)
	}
	if len(out.failures) == len(out.receivers) {
		n.conclude(out)
	}
}

func (n *Node) conclude(out *outgoing) {
	delete(n.outgoing, out.id)
	if len(out.failures) == 0 || out.stream != nil && len(out.failures) < len(out.receivers) {
		n.counters.transfersSent.Add(1)
		out.end(errConfirmed)
		return
	}
	n.counters.transfersFailed.Add(1)
	text := strings.Join(out.failures, "; ")
	if others := len(out.receivers) - len(out.failures); others > 0 {
		text += fmt.Sprintf("; the other %d confirmed it", others)
	}
	out.end(fmt.Errorf("%w %s", ErrNotDelivered, text))
}

func (n *Node) cancel(out *outgoing) {
	if n.outgoing[out.id] != nil {
		delete(n.outgoing, out.id)
		n.counters.transfersFailed.Add(1)
		n.engine.Cancel(n.now(), out.id)
	}
}

func (n *Node) explainLoss(e engine.Abandoned) string {
	switch {
	case e.Refusal == frame.Forgotten:
		return "it restarted, or gave up waiting, before it had confirmed all the data"
	case e.Refusal == frame.NoRoom:
		return "its inbox's quota would be exceeded"
	case e.Refusal == frame.NotStored:
		return "it could not store the data: its disk is full, or failed"
	case e.Refusal == frame.Unwanted:
		return "it refused the data; its log says why"
	case e.Cause != engine.NoPath:
		return "no path carried the data, though the links seem to be up"
	case n.table.Graph.Joins(n.self.ID, e.Receiver, route.Nobody):
		convicted := n.members.names(slices.Sorted(maps.Keys(n.verdicts)))
		return "no honest path is left (convicted: " + strings.Join(convicted, ", ") + ")"
	case len(n.table.Graph.From(n.self.ID)) == 0:
		return fmt.Sprintf("no path for %v: this node has no neighbours", n.config.Grace)
	}
	return fmt.Sprintf("no path for %v: it is down, or out of reach", n.config.Grace)
}
