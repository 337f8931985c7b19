package sim

import (
	"cmp"
	"math/rand/v2"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/sim/medium"
)

// radio is the side of a node that faces the medium.
type radio interface {
	Receive(now time.Duration, wire []byte)
	Transmit(now time.Duration) ([]byte, frame.Class)
	Wake() time.Duration
}

// node is one node of a run. On the ideal medium it is made only when it is first needed.
type node struct {
	index     int
	radio     radio
	station   *station.Station
	adversary *adversary.Node // nil for an honest node

	wake      time.Duration
	alarmAt   time.Duration // the shared medium's
	down      bool
	forwarded bool
}

// transmission is a frame on the air.
type transmission struct {
	sender *node
	wire   []byte
	class  frame.Class
}

func (r *run) node(index int) *node {
	if r.nodes[index] != nil {
		return r.nodes[index]
	}
	config := station.Config{
		Identity: r.roster.identity(index), Roster: r.roster, Format: r.format, Nodes: len(r.nodes),
		Defence: r.Defence, Alpha: r.Alpha, CheckRate: r.CheckRate,
		Seed: derive(r.Seed, "node", index), Secrets: rand.NewChaCha8(derive(r.Seed, "secrets", index)),
		Checked: r.observeChecks(index), SignatureTime: r.SignatureTime,
	}
	switch {
	case r.Medium == Ideal:
		config.Rate, config.Graph = idealRate, r.links.graph
	case r.format.Version2():
		config.Rate = cmp.Or(r.Rate, int64(r.Bitrate))
	default:
		config.Rate = cmp.Or(r.Rate, medium.NodeRate(r.Bitrate))
	}
	var specs []adversary.Spec
	for _, a := range r.Adversaries {
		if a.Node == index {
			specs = append(specs, a.Spec)
		}
	}
	n := &node{index: index, wake: station.Never, alarmAt: station.Never, down: r.links.absent[index]}
	var err error
	if len(specs) == 0 {
		n.station, err = station.New(config)
		n.radio = n.station
	} else if n.adversary, err = adversary.New(config, &r.gang, specs); err == nil {
		n.station, n.radio = n.adversary.Station, n.adversary
	}
	if err != nil {
		panic(err) // validate has checked all that a station refuses.
	}
	n.station.TakePackets(true)
	r.nodes[index] = n
	return n
}

// touch notes that a node may have events, or a new wake time.
func (r *run) touch(n *node) { r.touched = append(r.touched, n) }

// cross takes a frame through the noise of one link.
func (r *run) cross(link topology.Link, wire []byte) {
	hearer := r.node(link.To)
	heard := r.noise.CrossInto(r.damaged[:], r.random, link, wire)
	if heard == nil || hearer.down {
		return
	}
	r.observeHeard(hearer.index, wire, heard)
	hearer.radio.Receive(r.now, heard)
	r.touch(hearer)
}
