package reliable_test

import (
	"crypto/ed25519"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
)

// line is the couriers 0, 1 and 2, of which each hears only the next.
type line struct {
	couriers []*reliable.Courier
	quality  float64
	random   *rand.Rand
	now      time.Duration
	arrived  [3][]frame.Notice
	parts    [][]byte // all that were sent
}

var (
	format, _ = frame.NewFormat(frame.Options{})
	toTheEnd  = frame.Tree{{Node: 1}, {Node: 2, Parent: 1}}
)

func newLine(quality float64, regular bool) *line {
	l := &line{quality: quality, random: rand.New(rand.NewPCG(1, 1))}
	link := func(to frame.NodeID) route.Link { return route.Link{To: to, Control: quality} }
	roster := make(frame.Keys, 3)
	for id := range roster {
		key := ed25519.NewKeyFromSeed(slices.Repeat([]byte{byte(id)}, ed25519.SeedSize))
		roster[id] = key.Public().(ed25519.PublicKey)
		l.couriers = append(l.couriers, reliable.New(reliable.Config{
			Identity: frame.Identity{ID: frame.NodeID(id), Key: key}, Roster: roster, Format: format, ReplyTime: 8,
			Graph:   route.Graph{{link(1)}, {link(0), link(2)}, {link(1)}},
			Regular: func(frame.NodeID) bool { return regular },
		}))
	}
	return l
}

func (l *line) hear(node int, wire []byte) {
	control, _ := format.DecodeControl(wire)
	switch message := control.Message.(type) {
	case *frame.Receipt:
		l.couriers[node].TakeReceipt(control, message)
	case *frame.Part:
		l.parts = append(l.parts, wire)
		if notice := l.couriers[node].TakePart(l.now, control, message); notice != nil {
			l.arrived[node] = append(l.arrived[node], notice)
		}
	}
}

func (l *line) run() {
	for ; slices.ContainsFunc(l.couriers, func(c *reliable.Courier) bool { return c.Wake() != reliable.Never }); l.now++ {
		for sender, c := range l.couriers {
			wire := c.Transmit(l.now)
			for _, hearer := range []int{sender - 1, sender + 1} {
				if wire != nil && hearer >= 0 && hearer < 3 && l.random.Float64() < l.quality {
					l.hear(hearer, wire)
				}
			}
		}
	}
}

func TestALongNoticeCrossesBadLinksOnceAndWhole(t *testing.T) {
	l := newLine(0.2, true)
	notice := &frame.Exhibit{Data: frame.Data{Packet: make(frame.Packet, 1400)}}
	l.couriers[0].Post(notice, toTheEnd)
	l.run()
	for _, wire := range slices.Clone(l.parts) {
		l.hear(2, wire)
	}
	if want := []frame.Notice{notice}; !reflect.DeepEqual(l.arrived, [3][]frame.Notice{nil, want, want}) {
		t.Errorf("arrived %v", l.arrived)
	}
}

func TestAReplayStaysOldAfterManyNewerParts(t *testing.T) {
	l := newLine(1, true)
	const count = 1100
	for range count {
		l.couriers[0].Post(&frame.Request{}, toTheEnd[:1])
		l.run()
	}
	for _, wire := range []([]byte){l.parts[0], l.parts[count-1000], l.parts[count-1]} {
		l.hear(1, wire)
	}
	if len(l.arrived[1]) != count {
		t.Errorf("%d notices arrived", len(l.arrived[1]))
	}
}

func TestAFloodFromAStrangerOrAMutedNodeIsNotPassedOn(t *testing.T) {
	for _, muted := range []bool{false, true} {
		l := newLine(1, false)
		for range 200 {
			l.couriers[0].Post(&frame.Accusation{Grounds: frame.Inference}, toTheEnd)
		}
		l.couriers[1].Mute(0, muted)
		if l.run(); len(l.arrived[2]) > 70 || muted != (len(l.arrived[2]) == 0) {
			t.Errorf("muted %v: %d were passed on", muted, len(l.arrived[2]))
		}
	}
}

func TestAReceiptInAnotherNodesNameStopsNothing(t *testing.T) {
	l := newLine(1, true)
	l.couriers[0].Post(&frame.Request{}, toTheEnd)
	impostor := frame.Identity{ID: 1, Key: l.couriers[2].Identity.Key}
	l.hear(0, format.EncodeControl(frame.NewControl(impostor, &frame.Receipt{Parts: []frame.PartID{{}}})))
	if l.run(); len(l.arrived[2]) != 1 {
		t.Errorf("arrived %v", l.arrived)
	}
}
