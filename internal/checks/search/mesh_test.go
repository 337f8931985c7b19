package search

import (
	"bytes"
	"crypto/ed25519"
	"math/rand/v2"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
)

// The settings are the defaults of a live node on a radio.
const (
	rate       = 2_000_000
	alpha      = 1e-6
	firstStart = 1
)

const (
	maxNodes = 6
	// Of the frames on a lossy link, these shares arrive exactly, and at least with their header.
	lossyExact, lossyHeard = 0.6, 0.8
)

var identities, keys = func() (all []frame.Identity, keys frame.Keys) {
	for node := range frame.NodeID(maxNodes) {
		key := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(node + 1)}, ed25519.SeedSize))
		all, keys = append(all, frame.Identity{ID: node, Key: key}), append(keys, key.Public().(ed25519.PublicKey))
	}
	return all, keys
}()

// maxVerified is how many good signatures a worker remembers.
const maxVerified = 100_000

// verified has signatures that are known to be good. Runs share it, since many of their frames are the same.
type verified map[frame.Signature]signed

// roster gives the answers of its keys, and verifies each signature only once.
type roster struct {
	keys frame.Keys
	good verified
}

type signed struct {
	signer  frame.NodeID
	message string
}

func (r roster) Verify(signer frame.NodeID, message []byte, signature frame.Signature) bool {
	if known, found := r.good[signature]; found && known.signer == signer && known.message == string(message) {
		return int(signer) < len(r.keys)
	}
	if len(r.good) >= maxVerified {
		clear(r.good)
	}
	good := r.keys.Verify(signer, message, signature)
	if good {
		r.good[signature] = signed{signer, string(message)}
	}
	return good
}

// node is a station, and its place on an air without collisions.
type node struct {
	*station.Station
	id      frame.NodeID
	hearers []hearer
	wake    time.Duration
	freeAt  time.Duration // when its radio has sent the last frame
}

// hearer is the far end of a link.
type hearer struct {
	id    frame.NodeID
	noise *rand.Rand // nil on a perfect link
}

// cross returns what arrives of a frame, or nil.
func (h hearer) cross(wire []byte) []byte {
	if h.noise == nil {
		return wire
	}
	switch fate := h.noise.Float64(); {
	case fate < lossyExact:
		return wire
	case fate < lossyHeard:
		return damaged(h.noise, wire, 4)
	}
	return nil
}

func damaged(random *rand.Rand, wire []byte, bits int) []byte {
	wire = bytes.Clone(wire)
	for range bits {
		wire[random.IntN(len(wire))] ^= 1 << random.IntN(8)
	}
	return wire
}

// graph returns the true links.
func (t *trial) graph(format *frame.Format) route.Graph {
	graph := make(route.Graph, t.nodes)
	for _, l := range t.links {
		exact, heard := 1.0, 1.0
		if l.lossy {
			exact, heard = lossyExact, lossyHeard
		}
		if format.Lean() {
			heard = exact
		}
		graph[l.a] = append(graph[l.a], route.Link{To: l.b, Data: exact, Control: heard})
		graph[l.b] = append(graph[l.b], route.Link{To: l.a, Data: exact, Control: heard})
	}
	return graph
}

func (t *trial) newNodes(format *frame.Format, good verified) (nodes []*node) {
	graph, roster := t.graph(format), roster{keys[:t.nodes], good}
	for i, links := range graph {
		config := station.Config{
			Identity: identities[i], Roster: roster, Format: format, Rate: rate, Nodes: t.nodes, Start: firstStart,
			Defence: t.defence, Alpha: alpha, CheckRate: 1,
			Seed: t.derive(1, i), Secrets: rand.NewChaCha8(t.derive(2, i)),
		}
		if !t.measured {
			config.Graph = graph
		}
		n := &node{Station: must(station.New(config)), id: frame.NodeID(i)}
		for _, l := range links {
			h := hearer{id: l.To}
			if l.Data < 1 {
				h.noise = rand.New(rand.NewPCG(t.seed, uint64(1+i*maxNodes+int(l.To))))
			}
			n.hearers = append(n.hearers, h)
		}
		nodes = append(nodes, n)
	}
	return nodes
}

// derive returns a seed for one purpose of one node or transfer.
func (t *trial) derive(purpose byte, index int) (seed [32]byte) {
	for i := range 8 {
		seed[i] = byte(t.seed >> (8 * i))
	}
	seed[8], seed[9] = purpose, byte(index)
	return seed
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
