package trust

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

const (
	maxBlame     = 12
	minBlame     = 1.0 / 32 // below which it is forgotten
	suspectBlame = 1.0 / 4  // from which a link is shown as a suspect
	// witnessPenalty is added on the way into a relay that enough nodes have accused.
	witnessPenalty = 64
)

// Suspect is a link that carried far less than its measured quality explains. Either end
// may be at fault, or the air between them, so it is never a conviction.
type Suspect struct {
	From, To frame.NodeID
	Detail   string
}

// blame is a count of stalls that fades.
type blame struct {
	weight float64 // at the time since
	since  time.Duration
	detail string // for an operator, or "" if it is only a guess
}

type link struct{ from, to frame.NodeID }

// relayFor is a node as a relay on the way to one receiver, or to any.
type relayFor struct {
	node, receiver frame.NodeID
	anyReceiver    bool
}

// blames is where a node's flows have stalled.
type blames struct {
	halfLife time.Duration
	links    map[link]blame
	relays   map[relayFor]blame
}

func (b *blames) faded(now time.Duration, old blame) float64 {
	if old.weight == 0 {
		return 0
	}
	return old.weight * math.Exp2(-float64(now-old.since)/float64(b.halfLife))
}

func (b *blames) raised(now time.Duration, old blame, weight float64, detail string) blame {
	return blame{min(b.faded(now, old)+weight, maxBlame), now, cmp.Or(detail, old.detail)}
}

func (b *blames) fade(now time.Duration) {
	maps.DeleteFunc(b.links, func(_ link, old blame) bool { return b.faded(now, old) < minBlame })
	maps.DeleteFunc(b.relays, func(_ relayFor, old blame) bool { return b.faded(now, old) < minBlame })
}

func (b *blames) forget(node frame.NodeID) {
	maps.DeleteFunc(b.links, func(l link, _ blame) bool { return l.from == node || l.to == node })
	maps.DeleteFunc(b.relays, func(r relayFor, _ blame) bool { return r.node == node })
}

// BlameLink raises the cost of a link, where weight 1 is a full stall. With a detail it becomes a suspect.
func (l *Ledger) BlameLink(now time.Duration, suspect Suspect, weight float64) {
	key := link{suspect.From, suspect.To}
	l.blames.links[key] = l.blames.raised(now, l.blames.links[key], weight, suspect.Detail)
}

// BlameRelay raises the cost of every path through a node.
func (l *Ledger) BlameRelay(now time.Duration, node frame.NodeID, weight float64) {
	key := relayFor{node: node, anyReceiver: true}
	l.blames.relays[key] = l.blames.raised(now, l.blames.relays[key], weight, "")
}

// BlameRelayFor is BlameRelay on the way to one receiver. It is for a stall that the receiver itself
// may have caused, so that a bad receiver cannot turn others' data away from its neighbours.
func (l *Ledger) BlameRelayFor(now time.Duration, node, receiver frame.NodeID, weight float64) {
	key := relayFor{node: node, receiver: receiver}
	l.blames.relays[key] = l.blames.raised(now, l.blames.relays[key], weight, "")
}

// Credit lowers the blame on a hop that has carried data to a receiver in good time.
func (l *Ledger) Credit(from, to, receiver frame.NodeID) {
	const kept = 0.7
	if old, blamed := l.blames.links[link{from, to}]; blamed {
		old.weight *= kept
		l.blames.links[link{from, to}] = old
	}
	for _, key := range []relayFor{{node: to, anyReceiver: true}, {node: to, receiver: receiver}} {
		if old, blamed := l.blames.relays[key]; blamed {
			old.weight *= kept
			l.blames.relays[key] = old
		}
	}
}

// Penalty returns the transmissions that blame adds to the cost of a hop on the way to a receiver.
// One stall outweighs a detour of several hops, and each further one counts four times as much.
func (l *Ledger) Penalty(now time.Duration, from, to, receiver frame.NodeID) float64 {
	cost := func(weight float64) float64 { return 3 * (math.Pow(4, weight) - 1) }
	penalty := cost(l.blames.faded(now, l.blames.links[link{from, to}]))
	if to == receiver {
		return penalty
	}
	if l.Witnessed(to) {
		penalty += witnessPenalty
	}
	return penalty + cost(l.relayBlame(now, to, receiver))
}

func (l *Ledger) relayBlame(now time.Duration, node, receiver frame.NodeID) float64 {
	b := &l.blames
	return b.faded(now, b.relays[relayFor{node: node, anyReceiver: true}]) + b.faded(now, b.relays[relayFor{node: node, receiver: receiver}])
}

// Blamed reports whether a node may lately have stalled a flow to a receiver, or is Witnessed.
func (l *Ledger) Blamed(now time.Duration, node, receiver frame.NodeID) bool {
	return l.Witnessed(node) || l.relayBlame(now, node, receiver) >= minBlame
}

// Suspects returns the links at which data has lately gone missing, in order.
func (l *Ledger) Suspects(now time.Duration) (suspects []Suspect) {
	for key, b := range l.blames.links {
		if b.detail != "" && l.blames.faded(now, b) >= suspectBlame {
			suspects = append(suspects, Suspect{key.from, key.to, b.detail})
		}
	}
	slices.SortFunc(suspects, func(a, b Suspect) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	return suspects
}
