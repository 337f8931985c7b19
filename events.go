package awdog

import (
	"context"
	"errors"

	"example.com/awdog/internal/formats/eventlog"
	"example.com/awdog/internal/node/state"
	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
)

// dispatch acts on all that the link table and the engine have to say.
func (n *Node) dispatch() {
	for _, change := range n.table.Changes() {
		n.applyChange(change)
	}
	for events := n.engine.Events(); len(events) > 0; events = n.engine.Events() {
		for _, event := range events {
			entry := eventlog.Describe(event, n.members.Name)
			n.log.LogAttrs(context.Background(), entry.Level, entry.Name, entry.Fields...)
			n.applyEvent(event)
		}
	}
}

func (n *Node) applyChange(change linkstate.Change) {
	switch change.Kind {
	case linkstate.Linked:
		n.log.Info("linked", "neighbour", n.members.Name(change.Node))
		n.engine.Greet(n.now())
	case linkstate.Unlinked:
		n.log.Info("unlinked", "neighbour", n.members.Name(change.Node))
	case linkstate.Started:
		n.engine.Restarted(change.Node)
		n.engine.Drop(func(flow frame.Flow) bool {
			return flow.Lead() == change.Node && state.Nonce(flow.Nonce).Start() < change.Start
		})
	case linkstate.Outdated:
		n.overtake(change.Start)
	}
}

// maxOvertakes is more than a lost state directory explains.
const maxOvertakes = 2

// overtake moves this node's numbers past those of a start that the others remember, or they would ignore it.
func (n *Node) overtake(start uint32) {
	if n.overtakes == maxOvertakes {
		n.faults.set(keyFault, errors.New("another node runs with the same key, and the mesh ignores this one; give each its own, and restart"))
		return
	}
	n.overtakes++
	n.log.Warn("renumbered", "cause", "the mesh remembers a later start of this node than its state does")
	n.store.Start = start + 1
	n.faults.set(stateFault, n.store.Use(n.store.Start))
	n.table.Renumber(n.now(), n.store.Start)
	n.engine.SkipTo(firstSerial(n.store.Start))
}

func firstSerial(start uint32) uint64 { return uint64(start) << 32 }

func (n *Node) applyEvent(event engine.Event) {
	switch e := event.(type) {
	case engine.Joined:
		n.faults.set(stateFault, n.store.Join(n.members.key(e.Flow.Lead()), e.Flow.Nonce))
		if n.drill != nil {
			n.drill.Survey()
		}
	case engine.Delivered:
		n.deliver(e)
	case engine.Lost:
		n.lose(e.Flow)
	case engine.Finished:
		if out := n.outgoing[e.Flow]; out != nil {
			n.conclude(out)
		}
	case engine.Abandoned:
		n.abandon(e)
	case engine.Convicted:
		n.convict(e)
	case engine.Challenged:
		n.counters.challenges.Add(1)
	}
}
