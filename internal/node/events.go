package node

import (
	"context"
	"errors"
	"time"

	"example.com/awdog/internal/formats/eventlog"
	"example.com/awdog/internal/protocol/event"
)

// dispatch logs all that the station has to say, and acts on it.
func (n *Node) dispatch() {
	for events := n.station.Events(); len(events) > 0; events = n.station.Events() {
		for _, e := range events {
			n.apply(e)
		}
	}
}

func (n *Node) apply(e event.Event) {
	if entry, logged := eventlog.Describe(e, n.members.Name); logged {
		n.log.LogAttrs(context.Background(), entry.Level, entry.Name, entry.Fields...)
	}
	switch e := e.(type) {
	case event.Joined:
		if !e.Flow.Nonce.CarriesPackets() {
			n.faults.set(stateFault, n.store.Join(n.members.key(e.Flow.Lead()), e.Flow.Nonce, time.Since(n.started)))
		}
	case event.Packets:
		n.takeFromMesh(e)
	case event.PacketsDropped:
		n.counters.PacketsDropped.Add(int64(e.Packets))
	case event.Delivered:
		n.deliver(e)
	case event.Lost:
		n.lose(e.Flow)
	case event.Convicted:
		n.convict(e)
	case event.Challenged:
		n.counters.Challenges.Add(1)
	case event.Expired:
		n.counters.DatagramsExpired.Add(int64(e.Datagrams))
	case event.StreamFlowEnded:
		n.endStreamFlow(e)
	case event.Renumbered:
		n.store.Start = e.Start
		n.faults.set(stateFault, n.store.Use(e.Start))
	case event.Impersonated:
		n.faults.set(keyFault, errors.New("another node runs with the same key, and the mesh ignores this one; give each its own, and restart"))
	}
}
