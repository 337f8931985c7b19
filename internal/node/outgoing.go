package node

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
)

var errConfirmed = errors.New("confirmed")

// feeder is the loop's side of a call of Send.
type feeder struct {
	out       *station.Outgoing
	kind      envelope.Kind
	receivers int
	wanted    chan struct{}           // has a token when the station can take more data
	asked     bool                    // and nothing has been written since
	end       context.CancelCauseFunc // with errConfirmed if all went well
}

// serveFeeders ends the calls of Send whose flows have ended, and asks the others for data.
func (n *Node) serveFeeders() {
	n.feeders = slices.DeleteFunc(n.feeders, func(f *feeder) bool {
		outcome, ended := f.out.Outcome()
		if ended {
			n.conclude(f, outcome)
		} else if !f.asked && f.out.Backlog() < readSize {
			f.asked = true
			f.wanted <- struct{}{}
		}
		return ended
	})
}

func (n *Node) conclude(f *feeder, outcome station.Outcome) {
	if outcome.Err == nil && len(outcome.Abandoned) == 0 {
		if carriesData(f.kind) {
			n.counters.TransfersSent.Add(1)
		}
		f.end(errConfirmed)
		return
	}
	n.counters.TransfersFailed.Add(1)
	err := n.explainFailure(outcome.Err, outcome.Abandoned, f.receivers)
	refused := slices.ContainsFunc(outcome.Abandoned, func(a event.Abandoned) bool { return a.Refusal == frame.Unwanted })
	if refused && f.kind == envelope.ResumeQuery && !n.format.Version2() {
		err = fmt.Errorf("%w; a node of the first release cannot resume, so upgrade it, or send without resuming", err)
	}
	f.end(err)
}

// carriesData reports whether a flow counts as a transfer, and is not just the prelude to one.
func carriesData(kind envelope.Kind) bool {
	return kind != envelope.ResumeQuery && kind != envelope.ResumeAnswer
}

// explainFailure says why a flow to a number of receivers did not reach them all.
func (n *Node) explainFailure(err error, abandoned []event.Abandoned, receivers int) error {
	if err != nil {
		return err
	}
	var reasons []string
	for _, a := range abandoned {
		reasons = append(reasons, fmt.Sprintf("to %s: %s", n.members.Name(a.Receiver), n.explainLoss(a)))
	}
	if others := receivers - len(abandoned); others > 0 {
		reasons = append(reasons, fmt.Sprintf("the other %d confirmed it", others))
	}
	return fmt.Errorf("%w %s", ErrNotDelivered, strings.Join(reasons, "; "))
}

func (n *Node) explainLoss(e event.Abandoned) string {
	switch graph := n.station.Graph(); {
	case e.Refusal == frame.Forgotten:
		return "it restarted, or gave up waiting, before it had confirmed all the data"
	case e.Refusal == frame.NoRoom:
		return "its inbox's quota would be exceeded"
	case e.Refusal == frame.NotStored:
		return "it could not store the data: its disk is full, or failed"
	case e.Refusal == frame.Unwanted:
		return "it refused the data; its log says why"
	case e.Cause == event.Busy:
		return fmt.Sprintf("it read nothing for %v, while other receivers shared the transfer", n.pace.grace)
	case e.Cause != event.NoPath:
		return "no path carried the data, though the links seem to be up"
	case graph.Joins(n.self.ID, e.Receiver, route.Nobody):
		convicted := n.members.names(slices.Sorted(maps.Keys(n.verdicts)))
		return "no honest path is left (convicted: " + strings.Join(convicted, ", ") + ")"
	case len(graph.From(n.self.ID)) == 0:
		return fmt.Sprintf("no path for %v: this node has no neighbours", n.pace.grace)
	}
	return fmt.Sprintf("no path for %v: it is down, or out of reach", n.pace.grace)
}
