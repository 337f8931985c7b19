package station_test

import (
	"bytes"
	"crypto/ed25519"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

const (
	slot = 2 * time.Millisecond
	rate = 5_600_000 // which gives that slot
	// maxTurns is far more than any of these tests needs, so reaching it is a hang.
	maxTurns = 200_000
)

var format = must(frame.NewFormat(frame.Options{}))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Nodes are called a, b, c and so on.
func id(letter byte) frame.NodeID   { return frame.NodeID(letter - 'a') }
func name(node frame.NodeID) string { return string(rune('a' + node)) }

var identities, roster = func() (all []frame.Identity, keys frame.Keys) {
	for node := range frame.NodeID(26) {
		key := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(node)}, ed25519.SeedSize))
		all, keys = append(all, frame.Identity{ID: node, Key: key}), append(keys, key.Public().(ed25519.PublicKey))
	}
	return all, keys
}()

type radio interface {
	Receive(now time.Duration, wire []byte)
	Transmit(now time.Duration) ([]byte, frame.Class)
	Wake() time.Duration
}

// air is a medium without noise, on which nodes speak in turn.
type air struct {
	t       testing.TB
	graph   route.Graph
	nodes   []*station.Station
	radios  []radio
	configs []station.Config
	out     *station.Outgoing
	now     time.Duration
	turns   int
	flow    frame.Flow // the latest
	flows   uint32
	serial  uint64 // of the last part that a test has signed
	log     []happening

	slowReaders map[frame.NodeID]bool // which confirm nothing by themselves

	// Each hook may be nil.
	loses   func(from, to frame.NodeID, wire []byte) bool
	onFrame func(from frame.NodeID, wire []byte)
	onEvent func(at frame.NodeID, e event.Event)
	carries func(from frame.NodeID, wire []byte, class frame.Class) // in place of a broadcast
}

// newAir takes links such as "a-b b~c". Nodes believe that those with ~ lose half of their frames.
func newAir(t testing.TB, links string, defence trust.Defence) *air {
	a := &air{t: t, slowReaders: map[frame.NodeID]bool{}}
	for link := range strings.FieldsSeq(links) {
		x, y, quality := id(link[0]), id(link[2]), map[byte]float64{'-': 1, '~': 0.5}[link[1]]
		for len(a.graph) <= int(max(x, y)) {
			a.graph = append(a.graph, nil)
		}
		a.graph[x] = append(a.graph[x], route.Link{To: y, Data: quality, Control: quality})
		a.graph[y] = append(a.graph[y], route.Link{To: x, Data: quality, Control: quality})
	}
	for i, links := range a.graph {
		slices.SortFunc(links, func(x, y route.Link) int { return int(x.To) - int(y.To) })
		config := station.Config{
			Identity: identities[i], Roster: roster[:len(a.graph)], Graph: a.graph, Format: format,
			Rate: rate, Defence: defence, Alpha: 1e-6, CheckRate: 1, Seed: [32]byte{1: byte(i)}, Secrets: rand.NewChaCha8([32]byte{byte(i)}),
		}
		node := must(station.New(config))
		a.configs = append(a.configs, config)
		a.nodes, a.radios = append(a.nodes, node), append(a.radios, node)
	}
	return a
}

// newRadioAir is newAir for nodes that are set up as live ones at 2 Mbit/s. It returns when they have measured their links.
func newRadioAir(t testing.TB, links string) *air {
	a := newAir(t, links, trust.Full)
	a.senseLinks()
	a.pass(10 * time.Second)
	return a
}

func (a *air) senseLinks() {
	for i := range a.configs {
		a.configs[i].Graph, a.configs[i].Nodes, a.configs[i].Rate = nil, len(a.graph), 2e6
		a.restart(frame.NodeID(i), 1)
	}
}

// restart replaces a node with one that remembers only its count of starts.
func (a *air) restart(node frame.NodeID, start uint32) {
	a.configs[node].Start = start
	a.nodes[node] = must(station.New(a.configs[node]))
	a.radios[node] = a.nodes[node]
}

// corrupt replaces a node with an adversary.
func (a *air) corrupt(node frame.NodeID, kind string) {
	gang := &adversary.Gang{Members: identities[node : node+1]}
	bad := must(adversary.New(a.configs[node], gang, []adversary.Spec{must(adversary.Parse(kind))}))
	a.nodes[node], a.radios[node] = bad.Station, bad
}

// open begins a flow at its lead.
func (a *air) open(flow frame.Flow) {
	a.flows++
	flow.Nonce = frame.NewNonce(0, a.flows, [8]byte{})
	a.flow, a.out = flow, a.nodes[flow.Lead()].Send(a.now, flow)
}

// send opens a flow, and offers its generations.
func (a *air) send(from, to frame.NodeID, generations ...[]byte) {
	a.open(frame.Flow{Sources: []frame.NodeID{from}, Receivers: []frame.NodeID{to}})
	for i, data := range generations {
		a.out.Write(a.now, data, i == len(generations)-1)
		a.out.Flush(a.now)
	}
	a.collect(from)
}

func (a *air) broadcast(from frame.NodeID, wire []byte) {
	a.now, a.turns = a.now+slot*time.Duration(len(wire))/frame.Size, a.turns+1
	if a.onFrame != nil {
		a.onFrame(from, wire)
	}
	for _, link := range a.graph[from] {
		if a.loses == nil || !a.loses(from, link.To, wire) {
			a.radios[link.To].Receive(a.now, wire)
			a.collect(link.To)
		}
	}
}

func (a *air) collect(node frame.NodeID) {
	for events := a.nodes[node].Events(); len(events) > 0; events = a.nodes[node].Events() {
		for _, e := range events {
			if a.log = append(a.log, happening{node, a.now, e}); a.onEvent != nil {
				a.onEvent(node, e)
			}
			if piece, ok := e.(event.Delivered); ok && !a.slowReaders[node] {
				a.nodes[node].Confirm(a.now, piece.Flow)
			}
		}
	}
}

// round waits until a node wants to speak, and gives each its turn. It reports false if none ever will.
func (a *air) round() bool { return a.roundBefore(station.Never) }

func (a *air) roundBefore(end time.Duration) bool {
	next := station.Never
	for _, r := range a.radios {
		next = min(next, r.Wake())
	}
	if max(a.now, next) >= end {
		return false
	}
	a.now = max(a.now, next)
	for i, r := range a.radios {
		if r.Wake() > a.now {
			continue
		}
		if a.turns++; a.turns > maxTurns {
			a.t.Fatalf("%s is still busy after %v", name(frame.NodeID(i)), a.now)
		}
		wire, class := r.Transmit(a.now)
		if a.collect(frame.NodeID(i)); wire != nil && a.carries != nil {
			a.carries(frame.NodeID(i), wire, class)
		} else if wire != nil {
			a.broadcast(frame.NodeID(i), wire)
		}
	}
	return true
}

// settle runs until no node has anything left to do.
func (a *air) settle() {
	for more := true; more; {
		more = a.round()
	}
}

// pass runs for a time.
func (a *air) pass(span time.Duration) {
	end := a.now + span
	for more := true; more; {
		more = a.roundBefore(end)
	}
	a.now = max(a.now, end)
}

// until runs until something holds, and returns how long that took.
func (a *air) until(holds func() bool) time.Duration {
	a.t.Helper()
	began := a.now
	for !holds() {
		if !a.roundBefore(began + 10*time.Minute) {
			a.t.Fatal("it never happened")
		}
	}
	return a.now - began
}

func isData(wire []byte) bool { return frametest.Data(format, wire) != nil }
