package reliable_test

import (
	"crypto/ed25519"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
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

func replyIn(wait time.Duration) func(...frame.NodeID) time.Duration {
	return func(...frame.NodeID) time.Duration { return wait }
}

func newLine(quality float64) *line {
	l := &line{quality: quality, random: rand.New(rand.NewPCG(1, 1))}
	link := func(to frame.NodeID) route.Link { return route.Link{To: to, Control: quality} }
	roster := make(frame.Keys, 3)
	for id := range roster {
		key := ed25519.NewKeyFromSeed(slices.Repeat([]byte{byte(id)}, ed25519.SeedSize))
		roster[id] = key.Public().(ed25519.PublicKey)
		l.couriers = append(l.couriers, reliable.New(reliable.Config{
			Identity: frame.Identity{ID: frame.NodeID(id), Key: key}, Roster: roster, Format: format, Slot: 1, ReplyTime: replyIn(8),
			Graph: route.Graph{{link(1)}, {link(0), link(2)}, {link(1)}},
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
		if notice := l.couriers[node].TakePart(control, message); notice != nil {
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
	l := newLine(0.2)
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
	l := newLine(1)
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

func TestAPartIsNotVerifiedAgainWhenAChildPassesItOn(t *testing.T) {
	l := newLine(1)
	counter := &frametest.CountingRoster{Roster: l.couriers[1].Roster}
	l.couriers[1].Roster = counter
	part := format.Split(&frame.Request{}, toTheEnd, 0)[0]
	control := format.NewControl(l.couriers[0].Identity, part)
	for _, via := range []frame.NodeID{0, 2} {
		control.Via = via
		l.couriers[1].TakePart(control, part)
	}
	if counter.Checks != 1 {
		t.Errorf("it took %d checks", counter.Checks)
	}
}

func TestAMutedNodesNoticesAreNotPassedOn(t *testing.T) {
	l := newLine(1)
	l.couriers[0].Post(&frame.Request{}, toTheEnd)
	l.couriers[1].Muted = func(origin frame.NodeID) bool { return origin == 0 }
	if l.run(); len(l.arrived[1])+len(l.arrived[2]) > 0 {
		t.Errorf("arrived %v", l.arrived)
	}
}

func TestAChildThatNeverSignsGetsASmallShareOfTheAir(t *testing.T) {
	const slot, slots = 1400, 4000
	l := newLine(0.02)
	c := l.couriers[1]
	c.Slot, c.ReplyTime = slot, replyIn(8*slot)
	for serial := range uint64(64) {
		part := &frame.Part{Serial: serial, Count: 1, Tree: toTheEnd, Chunk: make([]byte, 900)}
		c.TakePart(format.NewControl(l.couriers[0].Identity, part), part)
	}
	sent, now := 0, time.Duration(0)
	for ; now < slots*slot; now = max(now, c.Wake()) {
		wire := c.Transmit(now)
		sent, now = sent+len(wire), now+time.Duration(len(wire))
	}
	if share := float64(sent) / float64(now); share < 0.1 || share > 0.14 {
		t.Errorf("the repeats took %.2f of the air", share)
	}
	// The node's own notices do not wait behind them.
	if c.Post(&frame.Request{}, frame.Tree{{Node: 2}}); len(c.Transmit(now)) > 200 {
		t.Error("a repeat went first")
	}
}

func TestAReplayOfAHigherStartShutsNobodyOut(t *testing.T) {
	l := newLine(1)
	for _, start := range []uint64{900, 7, 900} {
		l.couriers[0].Serial = start << 32
		l.couriers[0].Post(&frame.Request{Relay: frame.NodeID(start)}, toTheEnd[:1])
		l.run()
	}
	if want := []frame.Notice{&frame.Request{Relay: 900}, &frame.Request{Relay: 7}}; !reflect.DeepEqual(l.arrived[1], want) {
		t.Errorf("arrived %v", l.arrived[1])
	}
}

func TestAReceiptInAnotherNodesNameStopsNothing(t *testing.T) {
	l := newLine(1)
	l.couriers[0].Post(&frame.Request{}, toTheEnd)
	impostor := frame.Identity{ID: 1, Key: l.couriers[2].Identity.Key}
	l.hear(0, format.EncodeControl(format.NewControl(impostor, &frame.Receipt{Parts: []frame.PartID{{}}})))
	if l.run(); len(l.arrived[2]) != 1 {
		t.Errorf("arrived %v", l.arrived)
	}
}

func TestAPartInAnotherNodesNameIsNotTaken(t *testing.T) {
	l := newLine(1)
	impostor := frame.Identity{ID: 0, Key: l.couriers[2].Identity.Key}
	l.hear(1, format.EncodeControl(format.NewControl(impostor, format.Split(&frame.Request{}, toTheEnd, 0)[0])))
	if len(l.arrived[1]) > 0 || l.couriers[1].Wake() != reliable.Never {
		t.Error("it was taken, or will be signed for")
	}
}

func TestOneOriginFillsOnlyItsOwnShareOfARelay(t *testing.T) {
	l := newLine(1)
	for serial := range uint64(300) {
		l.hear(1, format.EncodeControl(format.NewControl(l.couriers[0].Identity, format.Split(&frame.Request{}, toTheEnd, serial)[0])))
	}
	if len(l.arrived[1]) != 256 {
		t.Errorf("the relay took %d parts", len(l.arrived[1]))
	}
}

func TestTheLastHopOwesAReceiptAndNothingElse(t *testing.T) {
	l := newLine(1)
	l.couriers[0].Post(&frame.Request{}, toTheEnd[:1])
	l.hear(1, l.couriers[0].Transmit(0))
	if last := l.couriers[1]; last.Wake() != 0 || last.Transmit(0) == nil || last.Wake() != reliable.Never {
		t.Error("it owes no receipt, or more than that")
	}
}

func TestABystanderCountsARepeatedPartOnce(t *testing.T) {
	var bystander reliable.Bystander
	part := format.Split(&frame.Request{}, toTheEnd, 0)[0]
	if bystander.TakePart(0, part) == nil || bystander.TakePart(0, part) != nil {
		t.Error("it missed the notice, or had it twice")
	}
}

// clog fills node 0's account at node 1 with parts for node 0 itself, which never signs for them, and sends each once.
func (l *line) clog() *reliable.Courier {
	c := l.couriers[1]
	for serial := range uint64(300) {
		l.pass(serial, frame.Tree{{Node: 1}, {Node: 0, Parent: 1}})
		for range 2 {
			c.Transmit(l.now)
			l.now += 8
		}
	}
	return c
}

func (l *line) pass(serial uint64, tree frame.Tree) {
	part := &frame.Part{Serial: serial, Count: 1, Tree: tree}
	l.couriers[1].TakePart(format.NewControl(l.couriers[0].Identity, part), part)
}

func TestRepeatsForASilentChildKeepOutNoPartForAnother(t *testing.T) {
	const serial = 500
	l := newLine(0.02)
	c := l.clog()
	l.pass(serial, toTheEnd)
	sent := 0
	for range 20 {
		l.now += 8
		if control, err := format.DecodeControl(c.Transmit(l.now)); err == nil {
			if part, isPart := control.Message.(*frame.Part); isPart && part.Serial == serial {
				sent++
			}
		}
	}
	if sent < 15 {
		t.Errorf("the part had %d of 20 turns", sent)
	}
}

func TestAnswersGetHalfOfWhatARelayCarriesForTheirOrigin(t *testing.T) {
	const slot = 1400
	sent := map[frame.NodeID]int{}
	for asker := range frame.NodeID(2) {
		c := newLine(0.02).couriers[1]
		c.Slot = slot
		for range 64 {
			c.Answer(asker, &frame.Exhibit{}, frame.Tree{{Node: 2}})
		}
		for now := time.Duration(0); now < 4000*slot; now = max(now, c.Wake()) {
			c.Transmit(now)
			sent[asker]++
		}
	}
	if share := float64(sent[0]) / float64(sent[1]); share < 0.45 || share > 0.55 {
		t.Errorf("answers got %.2f of the air of a node's own notices", share)
	}
}

// A station takes an awaited receipt for a sign of life, which a replay must not give.
func TestOnlyAChildsFirstReceiptIsAwaited(t *testing.T) {
	l := newLine(1)
	l.couriers[0].Post(&frame.Request{}, toTheEnd)
	receipt := &frame.Receipt{Parts: []frame.PartID{{}}}
	for i, signer := range []int{2, 1, 1} {
		if awaited := l.couriers[0].TakeReceipt(format.NewControl(l.couriers[signer].Identity, receipt), receipt); awaited != (i == 1) {
			t.Errorf("receipt %d, from %d, is awaited: %v", i, signer, awaited)
		}
	}
}

func TestAFullAccountPushesOutNoRepeatOfAnother(t *testing.T) {
	l := newLine(1)
	relay := l.couriers[1]
	relay.Post(&frame.Request{}, frame.Tree{{Node: 2}})
	relay.Transmit(0)
	for serial := range uint64(300) {
		l.pass(serial, toTheEnd)
	}
	receipt := &frame.Receipt{Parts: []frame.PartID{{Origin: 1}}}
	if !relay.TakeReceipt(format.NewControl(l.couriers[2].Identity, receipt), receipt) {
		t.Error("the relay has given up its own notice")
	}
}
