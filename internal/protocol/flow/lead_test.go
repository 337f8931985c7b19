package flow

import (
	"crypto/ed25519"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// Node 0 leads a flow along 1, 2 and 3 to its receiver. Nobody hears the other two at first.
const receiver, newcomer, unheard frame.NodeID = 4, 5, 6

func join(graph route.Graph, path ...frame.NodeID) {
	for i, to := range path[1:] {
		for _, ends := range [][2]frame.NodeID{{path[i], to}, {to, path[i]}} {
			graph[ends[0]] = append(graph[ends[0]], route.Link{To: ends[1], Data: 1, Control: 1})
			slices.SortFunc(graph[ends[0]], func(x, y route.Link) int { return int(x.To) - int(y.To) })
		}
	}
}

func openLongWay(t *testing.T, receivers ...frame.NodeID) *Flow {
	format, err := frame.NewFormat(frame.Options{Version: 2})
	if err != nil {
		t.Fatal(err)
	}
	node := &local.Node{
		Identity: frame.Identity{Key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))}, Graph: make(route.Graph, unheard+1),
		Format: format, Slot: time.Millisecond, Turns: 1, Defence: trust.Full, Ledger: trust.NewLedger(time.Hour), Secrets: rand.NewChaCha8([32]byte{}),
	}
	join(node.Graph, 0, 1, 2, 3, receiver)
	node.Seed([32]byte{})
	node.Courier = reliable.New(reliable.Config{Identity: node.Identity, Format: format, Graph: node.Graph, Slot: node.Slot, ReplyTime: node.ReplyTime})
	table := NewTable(node)
	table.Grace = time.Hour
	f, err := table.Open(frame.Flow{Sources: []frame.NodeID{0}, Receivers: receivers})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// offerShortcut halves the way, at the time of the lead's first look.
func (f *Flow) offerShortcut() {
	join(f.node.Graph, 0, newcomer, receiver)
	f.table.Redrawn()
	f.node.Now = shortcutReview
}

// replansAtAck reports whether the receiver's next acknowledgement leads to a new plan.
func (f *Flow) replansAtAck() bool {
	before := f.Forwarder.Plan
	f.table.TakeNotice(receiver, &frame.Ack{Round: f.Forwarder.Round(0)})
	return f.Forwarder.Plan != before
}

func TestWhatKeepsALeadFromAShortcut(t *testing.T) {
	for name, hinder := range map[string]func(*Flow){
		"its plan is new":      func(f *Flow) { f.node.Now-- },
		"it has looked before": func(f *Flow) { f.lead.shortcuts.redrawn = false },
		"the data is all sent": func(f *Flow) { f.Offer(nil, true) },
		"the flow is plain":    func(f *Flow) { f.lead.mode = frame.Plain },
		"the relay is blamed":  func(f *Flow) { f.node.Ledger.BlameRelay(f.node.Now, newcomer, senderBlame) },
		"no plan could mix":    func(f *Flow) { f.node.Ledger.Accuse(f.node.Now, trust.Dispute{Accuser: receiver, Relay: 0}) },
	} {
		f := openLongWay(t, receiver)
		f.offerShortcut()
		if hinder(f); f.replansAtAck() {
			t.Errorf("it plans again though %s", name)
		}
	}
}

func TestAShortcutIsTakenOnceEvenIfAnotherReceiverIsCutOff(t *testing.T) {
	for _, receivers := range [][]frame.NodeID{{receiver}, {receiver, unheard}} {
		f := openLongWay(t, receivers...)
		if f.offerShortcut(); !f.replansAtAck() || !f.Forwarder.HasMember(newcomer) {
			t.Errorf("to %v the members are %v", receivers, f.Forwarder.Members)
		}
		f.node.Now += shortcutReview
		if f.table.Redrawn(); f.replansAtAck() {
			t.Errorf("to %v it plans again, on the best path", receivers)
		}
	}
}

func TestAShortcutBeyondTheAllowanceIsTakenLater(t *testing.T) {
	f := openLongWay(t, receiver)
	for range shortcutBurst {
		f.lead.shortcuts.taken.Spend(0, shortcutBurst, shortcutRefill)
	}
	if f.offerShortcut(); f.replansAtAck() {
		t.Error("it is taken at once")
	}
	if f.node.Now = shortcutRefill; !f.replansAtAck() {
		t.Error("it is forgotten")
	}
}

func TestALeadWithFewFlowsSleepsUntilItsDeadline(t *testing.T) {
	f := openLongWay(t, receiver)
	if f.table.Tend(); f.table.Wake() != f.lead.dueAt(0) {
		t.Errorf("it wakes at %v, for a deadline at %v", f.table.Wake(), f.lead.dueAt(0))
	}
}

func TestAShareThatWasCutBeforeARequestForBurstsStillFitsItsGeneration(t *testing.T) {
	f := openLongWay(t, receiver)
	data := make([]byte, f.Room())
	f.node.Strained = true
	f.Offer(data, false)
	if share := f.source.shares[0]; !f.Forwarder.Fits(0, &frame.Manifest{Length: uint32(len(share.data)), Roomy: share.roomy}) {
		t.Errorf("the members would refuse a share of %d bytes", len(share.data))
	}
}

func TestOnlyANodeThatKeepsLosingLinksIsBlamed(t *testing.T) {
	for spacing, blamed := range map[time.Duration]bool{time.Second: true, time.Minute: false} {
		f := openLongWay(t, receiver)
		for _, neighbour := range []frame.NodeID{2, 3, 2, 3} {
			f.node.Now += spacing
			f.lead.noteLinkDown(0, hop{1, neighbour})
		}
		if ledger := f.node.Ledger; ledger.Blamed(f.node.Now, 1, receiver) != blamed || ledger.Blamed(f.node.Now, 3, receiver) {
			t.Errorf("with a loss each %v, the wrong nodes are blamed", spacing)
		}
	}
}

// An advert can give the air time of a link that carries nothing.
func TestAHopThatCarriesNothingLeavesTheSlowestUnknown(t *testing.T) {
	const air = 100 * time.Microsecond
	for share, want := range map[float64]time.Duration{1: air, 0.5: 2 * air, 0: 0} {
		f := openLongWay(t, receiver)
		for _, links := range f.node.Graph {
			for i := range links {
				links[i].Air = air
			}
		}
		f.node.Graph[0][0].Data = share
		if f.source.timeHops(); f.source.slowestHop != want {
			t.Errorf("with a share of %v, the slowest hop takes %v", share, f.source.slowestHop)
		}
	}
}
