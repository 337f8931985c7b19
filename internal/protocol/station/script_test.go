package station_test

import (
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
)

// This file is how a test plays a node by hand. The frames that tests make up are built here, and in scripted_test.go.

// moment is long enough for any exchange among a few nodes, and too short for a stall.
const moment = 100 * time.Millisecond

// silence is a node that runs no station.
type silence struct{}

func (silence) Receive(time.Duration, []byte)                {}
func (silence) Transmit(time.Duration) ([]byte, frame.Class) { return nil, frame.NoFrame }
func (silence) Wake() time.Duration                          { return station.Never }

// mute switches off the stations of some nodes.
func (a *air) mute(nodes ...frame.NodeID) {
	for _, node := range nodes {
		a.radios[node] = silence{}
	}
}

// impostor has a node's name, and the key of another.
func impostor(node frame.NodeID) frame.Identity {
	return frame.Identity{ID: node, Key: identities[len(identities)-1].Key}
}

// speak puts a message on the air as a node's own, whatever its station thinks.
func (a *air) speak(from frame.NodeID, message frame.Message) { a.speakAs(identities[from], message) }

func (a *air) speakAs(signer frame.Identity, message frame.Message) {
	a.broadcast(signer.ID, control(signer, message))
}

func control(signer frame.Identity, message frame.Message) []byte {
	return format.EncodeControl(format.NewControl(signer, message))
}

// post does the same for a notice. Its serials are of a start that no station has.
func (a *air) post(from frame.NodeID, notice frame.Notice, tree frame.Tree) {
	a.postAs(identities[from], notice, tree)
}

func (a *air) postAs(signer frame.Identity, notice frame.Notice, tree frame.Tree) {
	for _, wire := range a.parts(signer, notice, tree) {
		a.broadcast(signer.ID, wire)
	}
}

func (a *air) parts(signer frame.Identity, notice frame.Notice, tree frame.Tree) (frames [][]byte) {
	for _, part := range format.Split(notice, tree, station.FirstSerial(1000)+a.serial) {
		a.serial++
		frames = append(frames, control(signer, part))
	}
	return frames
}

// tell posts a notice to some nodes, and gives it a moment.
func (a *air) tell(from frame.NodeID, notice frame.Notice, to ...frame.NodeID) {
	a.post(from, notice, a.graph.Tree(from, to, route.Nobody))
	a.pass(moment)
}

// emit puts data frames on the air, each from its sender.
func (a *air) emit(frames ...*frame.Data) {
	for _, data := range frames {
		a.broadcast(data.Sender, format.Encode(data))
	}
}

// signed commits a frame to its packet and to those that it cites, and signs it.
func signed(data *frame.Data, cited ...frame.Packet) *frame.Data {
	format.Commit(data, cited)
	data.Sign(identities[data.Sender])
	return data
}

// original returns a frame with one of a source's packets, unmixed.
func original(from frame.NodeID, round frame.Round, column int, payload []byte) *frame.Data {
	data := &frame.Data{Header: frame.Header{Sender: from, Round: round, Tail: tails[round.Flow]}, Packet: make(frame.Packet, format.PacketSize())}
	data.Packet[column] = 1
	copy(data.Packet.Payload(), payload)
	return signed(data)
}

// mix returns the frame that an honest relay makes of some inputs.
func mix(from frame.NodeID, inputs ...*frame.Data) *frame.Data {
	return changedMix(from, func(*frame.Data) {}, inputs...)
}

// changedMix is mix with a change before the relay commits to it.
func changedMix(from frame.NodeID, change func(*frame.Data), inputs ...*frame.Data) *frame.Data {
	data := &frame.Data{Header: frame.Header{Sender: from, Round: inputs[0].Round, Tail: inputs[0].Tail, Version2: format.Version2()}}
	var cited []frame.Packet
	for i, input := range inputs {
		data.Inputs = append(data.Inputs, frame.Citation{Sender: input.Sender, Coefficient: 1})
		data.Cite(i, input.ID())
		cited = append(cited, input.Packet)
	}
	data.Packet = data.Mix(cited)
	change(data)
	return signed(data, cited...)
}

// lie returns a polluted mix with true fingerprints, which any node that hears it can prove.
func lie(from frame.NodeID, input *frame.Data) *frame.Data {
	return changedMix(from, func(data *frame.Data) { data.Packet.Payload()[0] ^= 1 }, input)
}

// damaged returns a copy of a frame with a bit flipped in each of the first bytes of its payload, which takes no key.
func damaged(data *frame.Data, bytes int) *frame.Data {
	other := data.Clone()
	for i := range other.Packet.Payload()[:bytes] {
		other.Packet.Payload()[i] ^= 1 << (i * i % 7)
	}
	return other
}

// planOf returns the first plan of a flow along paths such as "abd", one for each receiver.
func planOf(paths ...string) *frame.Plan {
	plan := &frame.Plan{Epoch: 1, Deadline: 1 << 30}
	plan.Flow.Sources = []frame.NodeID{id(paths[0][0])}
	for _, path := range paths {
		nodes := []byte(path)
		slices.Reverse(nodes)
		var lane frame.Tree
		for i, letter := range nodes[1:] {
			lane = append(lane, frame.Hop{Node: id(letter), Parent: uint8(i)})
		}
		plan.Flow.Receivers, plan.Lanes = append(plan.Flow.Receivers, id(nodes[0])), append(plan.Lanes, lane)
	}
	return plan
}

// announce sends a plan from its lead to all of its members.
func (a *air) announce(plan *frame.Plan) { a.tell(plan.Flow.Lead(), plan, plan.Members()...) }

// tails has the rest of the name of each flow that roundOf has seen. Headers of version 2 have it.
var tails = map[frame.FlowID]frame.FlowTail{}

func roundOf(plan *frame.Plan, generation uint32) frame.Round {
	if format.Version2() {
		tails[plan.Flow.ID()] = plan.Flow.Context().Tail
	}
	return frame.Round{Flow: plan.Flow.ID(), Epoch: plan.Epoch, Generation: generation}
}

// manifestOf returns a source's true word on its share of a generation.
func manifestOf(plan *frame.Plan, source frame.NodeID, generation uint32, data []byte, last bool) *frame.Manifest {
	return &frame.Manifest{Round: roundOf(plan, generation), Length: uint32(len(data)), Last: last, Seal: plan.Flow.Seal(source, generation, last, data)}
}

// window is how many generations of version 1 may be in flight.
const window = 8
