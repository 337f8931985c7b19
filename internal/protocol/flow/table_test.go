package flow

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/local"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/trust"
)

// lane leads from node 0 through node 1 to a receiver.
var lane = frame.Tree{{Node: 1}, {Node: 0, Parent: 1}}

// relayTable returns node 1's table, with a flow from 0 to 2.
func relayTable(t *testing.T) (*Table, *frame.Plan) {
	format, err := frame.NewFormat(frame.Options{})
	if err != nil {
		t.Fatal(err)
	}
	table := NewTable(&local.Node{Identity: frame.Identity{ID: 1}, Graph: make(route.Graph, 4), Format: format, Ledger: trust.NewLedger(time.Minute)})
	table.node.Seed([32]byte{})
	first := &frame.Plan{Flow: frame.Flow{Sources: []frame.NodeID{0}, Receivers: []frame.NodeID{2}}, Epoch: 1, Lanes: []frame.Tree{lane}}
	table.TakeNotice(0, first)
	return table, first
}

// A lead finds two flows with one ID in about 2³² hashes. This test gives the first the ID of the second instead.
func TestAFlowWithTheIDOfAnotherDoesNotTouchIt(t *testing.T) {
	table, first := relayTable(t)
	second := &frame.Plan{Flow: frame.Flow{Sources: []frame.NodeID{0}, Receivers: []frame.NodeID{2, 3}}, Epoch: 2, Lanes: []frame.Tree{lane, lane}}
	forwarder := table.All()[0].Forwarder
	rename := func(id frame.FlowID) {
		forwarder.ID, table.byTag = id, map[frame.Tag][]*Flow{id.Tag(): {table.All()[0]}}
	}
	rename(second.Flow.ID())
	if table.TakeNotice(0, second); forwarder.Plan != first {
		t.Error("the second plan was adopted")
	}
	own := frame.Flow{Sources: []frame.NodeID{0, 1}, Receivers: []frame.NodeID{2}}
	rename(own.ID())
	if _, err := table.Open(own); err == nil {
		t.Error("the node became a source of the first flow")
	}
}

func TestOnlyTheTwoLatestEndedFlowsKeepTheirFrames(t *testing.T) {
	table, first := relayTable(t)
	table.TakeNotice(0, &frame.Manifest{Round: frame.Round{Flow: first.Flow.ID(), Epoch: 1}, Length: 1})
	for count := range byte(4) {
		plan := *first
		plan.Flow.Nonce[7], table.node.Now = 1+count, table.node.Now+time.Second
		round := frame.Round{Flow: plan.Flow.ID(), Epoch: 1}
		table.TakeNotice(0, &plan)
		table.TakeNotice(0, &frame.Manifest{Round: round, Length: 1})
		table.TakeNotice(2, &frame.Ack{Round: round, Done: true})
		table.Expire(time.Hour)
	}
	for i, want := range []bool{true, false, false, true, true} {
		if table.All()[i].Forwarder.HasFrames() != want {
			t.Errorf("flow %d has its frames: %v", i, !want)
		}
	}
}

func TestTransfersPushOutNoFlowOfPackets(t *testing.T) {
	table, first := relayTable(t)
	packets := *first
	packets.Flow.Nonce = packets.Flow.Nonce.ForPackets()
	table.TakeNotice(0, &packets)
	for count := range byte(20) {
		plan := *first
		plan.Flow.Nonce[7], table.node.Now = 1+count, table.node.Now+time.Second
		table.TakeNotice(0, &plan)
	}
	if table.Find(packets.Flow.ID()) == nil || len(table.All()) != 17 {
		t.Errorf("it is gone, or the table has %d flows", len(table.All()))
	}
}
