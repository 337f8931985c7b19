package main

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// The relay that is timed follows another, so that it has fingerprints to check.
const relay = 2

// Lengths of the chain.
const (
	lastRelay   = 4 // it hears only the frames that it takes
	middleRelay = 5 // it also hears its child's, and watches them
)

const (
	slot = 2 * time.Millisecond
	// relayWindows is the length of the transfer. A relay keeps a window of old generations before it reuses any memory.
	relayWindows = 4
)

// setup is how the nodes of a chain are set up.
type setup struct {
	format        *frame.Format
	signatureTime time.Duration
}

var (
	firstVersion = setup{format: format}
	// These nodes have the default frames of version 2, and believe that a signature takes as long as a frame's air.
	strained = setup{must(frame.NewFormat(frame.Options{Version: 2})), slot}
)

// relayRound records a transfer along a chain, and then times a new relay through
// the same calls. So its control frames count, and so do its tables for the keys.
func relayRound(length int, verify verifier, nodes setup) func(*rand.Rand) *round {
	return func(random *rand.Rand) *round {
		c := newChain(random, length, nodes)
		calls, err := c.record(randomBytes(random, relayWindows*int(nodes.format.Window())*rlnc.Columns*nodes.format.PayloadSize()))
		sent := 0
		for _, call := range calls {
			if call.sent == frame.DataFrame {
				sent++
			}
		}
		node, repeated := c.node(relay, verify), 0
		signatures, checkSignatures := signAndVerify(random, "one Sign and one Verify of crypto/ed25519", ed25519.Verify, 512)
		return &round{
			side{"a relay's work for each data frame that it passes on", sent, func(pause func(float64)) {
				for i, call := range calls {
					if call.repeat(node) {
						repeated++
					}
					if i%128 == 127 {
						pause(float64(i) / float64(len(calls)))
					}
				}
			}},
			signatures,
			func() error {
				if repeated < len(calls) {
					return fmt.Errorf("%d frames differ from those that delivered the data", len(calls)-repeated)
				}
				return errors.Join(err, checkSignatures())
			},
		}
	}
}

// call is one of the relay's: it heard wire, or it was let transmit and sent wire.
type call struct {
	now   time.Duration
	heard bool
	wire  []byte
	sent  frame.Class
}

// repeat makes the call as a driver does, and reports whether the node does as before.
func (c call) repeat(node *station.Station) (same bool) {
	if same = c.heard; same {
		node.Receive(c.now, c.wire)
	} else {
		wire, _ := node.Transmit(c.now)
		same = bytes.Equal(wire, c.wire)
	}
	node.Events()
	node.Wake()
	return same
}

// chain is a source, some relays and a receiver on perfect links.
type chain struct {
	setup
	private []ed25519.PrivateKey
	public  frame.Keys
	graph   route.Graph
}

func newChain(random *rand.Rand, length int, nodes setup) *chain {
	c := &chain{setup: nodes, graph: make(route.Graph, length)}
	for id := range c.graph {
		for _, to := range []int{id - 1, id + 1} {
			if to >= 0 && to < length {
				c.graph[id] = append(c.graph[id], route.Link{To: frame.NodeID(to), Data: 1, Control: 1})
			}
		}
		key := newKey(random)
		c.private, c.public = append(c.private, key), append(c.public, publicOf(key))
	}
	return c
}

func (c *chain) node(id int, verify verifier) *station.Station {
	return must(station.New(station.Config{
		Identity: frame.Identity{ID: frame.NodeID(id), Key: c.private[id]}, Roster: &roster{keys: c.public, verify: verify},
		Graph: c.graph, Format: c.format, Rate: 8 * frame.Size * int64(time.Second/slot), Defence: trust.Full, Alpha: alpha, CheckRate: 1, Seed: [32]byte(c.public[id]),
		Secrets: rand.NewChaCha8([32]byte(c.private[id])), SignatureTime: c.signatureTime,
	}))
}

// record sends data along the chain, and returns the relay's calls. It verifies
// nothing, which leaves the building of tables to the relay that is timed.
func (c *chain) record(data []byte) (calls []call, err error) {
	var nodes []*station.Station
	for id := range c.graph {
		nodes = append(nodes, c.node(id, func(ed25519.PublicKey, []byte, []byte) bool { return true }))
	}
	source, receiver := nodes[0], nodes[len(nodes)-1]
	flow := frame.Flow{Nonce: frame.Nonce{1}, Sources: []frame.NodeID{0}, Receivers: []frame.NodeID{frame.NodeID(len(nodes) - 1)}}
	out := source.Send(0, flow)
	var arrived []byte
	for now, rest := time.Duration(0), data; len(arrived) < len(data) && now < time.Minute; now += slot {
		if room := min(out.Room(), len(rest)); room > 0 {
			out.Write(now, rest[:room], room == len(rest))
			rest = rest[room:]
		}
		for id, node := range nodes {
			if node.Wake() > now {
				continue
			}
			wire, class := node.Transmit(now)
			wire = bytes.Clone(wire)
			if id == relay {
				calls = append(calls, call{now, false, wire, class})
			}
			for _, link := range c.graph[id] {
				if wire == nil {
					break
				}
				if nodes[link.To].Receive(now, wire); link.To == relay {
					calls = append(calls, call{now, true, wire, frame.NoFrame})
				}
			}
		}
		for _, e := range receiver.Events() {
			if piece, ok := e.(event.Delivered); ok {
				arrived = append(arrived, piece.Data...)
				receiver.Confirm(now, piece.Flow)
			}
		}
	}
	if !bytes.Equal(arrived, data) {
		return calls, errors.New("the data did not arrive")
	}
	return calls, nil
}
