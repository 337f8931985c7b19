package search

import (
	"reflect"
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// This file makes the traitor's frames, all through the types of package frame.

// invent returns the frames of one turn of a forgery or a replay.
func (x *traitor) invent(e *editor, m move) [][]byte {
	u, heard := x.recall(e.Rand, m.subject)
	switch {
	case m.deed == replay && !heard:
		return nil
	case m.deed == replay && (m.edits < 2 || u.class == frame.NoFrame):
		return [][]byte{u.wire}
	case m.deed == replay:
		return x.misquote(e, x.parse(u.wire))
	case m.subject == data || m.subject == probe || m.subject == anything:
		return x.signData(e, x.someData(e, m.subject), m.edits)
	}
	for _, notice := range x.notices(e) {
		if subjectOf(reflect.TypeOf(notice)) == m.subject {
			if heard && oneIn(e.Rand, 2) {
				notice = u.notice
			}
			return x.post(e, editNotice(e, notice, m.edits))
		}
	}
	message := x.message(e, m.subject)
	if heard && (message == nil || oneIn(e.Rand, 2)) {
		message = x.parse(u.wire).control.Message
	}
	if message == nil {
		return nil
	}
	e.edit(reflect.ValueOf(message), m.edits)
	return [][]byte{x.sign(e, message)}
}

// alter returns what goes out in place of a frame of the traitor's station.
func (x *traitor) alter(e *editor, u utterance, edits int) [][]byte {
	u = x.parse(u.wire)
	switch {
	case u.data != nil:
		return x.signData(e, u.data, edits)
	case u.control.Signer != x.traitor:
		return x.misquote(e, u)
	case u.notice == nil:
		e.edit(reflect.ValueOf(u.control.Message), edits)
		return [][]byte{x.sign(e, u.control.Message)}
	}
	part := u.control.Message.(*frame.Part)
	return x.split(e, editNotice(e, u.notice, edits), part.Tree, part.Serial)
}

// misquote changes a frame and leaves its signature, as an outsider can.
func (x *traitor) misquote(e *editor, u utterance) [][]byte {
	switch {
	case u.data != nil && oneIn(e.Rand, 2):
		for i := range u.data.Packet.Payload() {
			half := byte(e.Uint32())
			u.data.Packet.Payload()[i] ^= half & byte(e.Uint32())
		}
		e.note("with another payload under the true header")
	case u.data != nil:
		e.edit(reflect.ValueOf(u.data), 1)
		x.fit(u.data)
	case u.notice != nil && oneIn(e.Rand, 2):
		part := u.control.Message.(*frame.Part)
		u.control.Message = x.format.Split(editNotice(e, u.notice, 1), part.Tree, part.Serial+e.Uint64N(2))[0]
	default:
		e.edit(reflect.ValueOf(u.control.Message), 1)
	}
	if u.data != nil {
		return [][]byte{x.format.Encode(u.data)}
	}
	e.note("under the old signature of %d", u.control.Signer)
	return [][]byte{x.format.EncodeControl(u.control)}
}

// editNotice returns a copy of a notice with those of the edits that leave it well formed.
func editNotice(e *editor, notice frame.Notice, edits int) frame.Notice {
	for range edits {
		edited, err := frame.UnmarshalNotice(frame.MarshalNotice(notice))
		if err != nil {
			break
		}
		e.edit(reflect.ValueOf(edited), 1)
		if _, err := frame.UnmarshalNotice(frame.MarshalNotice(edited)); err == nil {
			notice = edited
		} else {
			e.notes = e.notes[:len(e.notes)-1]
		}
	}
	return notice
}

// fit gives an edited frame the lengths that the format has room for.
func (x *traitor) fit(d *frame.Data) {
	d.Packet = append(d.Packet, make([]byte, max(0, x.format.PacketSize()-len(d.Packet)))...)[:x.format.PacketSize()]
	d.Version2 = x.format.Version2()
	d.Inputs, d.Hashes = d.Inputs[:min(len(d.Inputs), x.format.MaxInputs())], x.format.Hashes(d.Packet)
}

// signData edits a frame and signs it. Half of the time its fingerprints add up, so that a child takes it.
func (x *traitor) signData(e *editor, d *frame.Data, edits int) [][]byte {
	d.Sender = x.traitor
	if edits > 0 && oneIn(e.Rand, 2) {
		e.note("Packet %s", e.change(reflect.ValueOf(&d.Packet).Elem()))
		edits--
	}
	e.edit(reflect.ValueOf(d), edits)
	x.fit(d)
	if len(d.Inputs) > 0 && oneIn(e.Rand, 2) {
		e.note("as if it were all of one input")
		d.Inputs = d.Inputs[:1]
		d.Inputs[0].Coefficient = 1
		x.format.Commit(d, []frame.Packet{d.Packet})
	} else {
		x.format.Commit(d, x.cited(d))
	}
	d.Sign(x.identity)
	return [][]byte{x.format.Encode(d)}
}

// cited returns the packets that a frame cites, with its own for those that the traitor does not have.
func (x *traitor) cited(d *frame.Data) (packets []frame.Packet) {
	for _, input := range x.inputsOf(&d.Header) {
		if input == nil {
			input = d
		}
		packets = append(packets, input.Packet)
	}
	return packets
}

func (x *traitor) inputsOf(header *frame.Header) []*frame.Data {
	x.read()
	inputs := make([]*frame.Data, len(header.Inputs))
	for i := range header.Inputs {
		if at := slices.IndexFunc(x.memory, func(u utterance) bool { return u.data != nil && header.Cites(i, u.id) }); at >= 0 {
			inputs[i] = x.memory[at].data
		}
	}
	return inputs
}

// someData returns a copy of a frame that was heard, or else a blank one.
func (x *traitor) someData(e *editor, s subject) *frame.Data {
	u, heard := x.recall(e.Rand, s)
	if !heard || u.data == nil {
		blank, plan := &frame.Data{Packet: make(frame.Packet, x.format.PacketSize())}, x.plan(e)
		x.format.Begin(&blank.Header, x.traitor, frame.Context{Round: x.round(e, plan), Tail: plan.Flow.Context().Tail})
		return blank
	}
	d := u.data.Clone()
	if s == anything {
		e.note("a mix of a frame of %d", d.Sender)
		d.Inputs = []frame.Citation{{Sender: d.Sender, Coefficient: 1}}
		d.Cite(0, u.id)
	}
	return d
}

// sign returns the frame of a message, now and then in another node's name.
func (x *traitor) sign(e *editor, message frame.Message) []byte {
	signer := x.identity
	if oneIn(e.Rand, 10) {
		signer.ID = e.someone()
		e.note("in the name of %d", signer.ID)
	}
	return x.format.EncodeControl(x.format.NewControl(signer, message))
}

func (x *traitor) split(e *editor, notice frame.Notice, tree frame.Tree, serial uint64) (wires [][]byte) {
	for _, part := range x.format.Split(notice, tree, serial) {
		wires = append(wires, x.sign(e, part))
	}
	return wires
}

// post sends a notice to all nodes or to some. The route may go on to any node, such as
// the traitor itself, which never signs a receipt for it.
func (x *traitor) post(e *editor, notice frame.Notice) [][]byte {
	var targets []frame.NodeID
	all := oneIn(e.Rand, 2)
	for _, n := range x.nodes {
		if all || oneIn(e.Rand, 2) {
			targets = append(targets, n.id)
		}
	}
	tree := x.links.Tree(x.traitor, targets, route.Nobody)
	if last := oneOf(e.Rand, x.traitor, e.someone()); len(tree) > 0 && !tree.Has(last) && oneIn(e.Rand, 3) {
		tree = tree.Attach(last, oneOf(e.Rand, tree...).Node)
	}
	e.note("by the tree %v", tree)
	wires := x.split(e, notice, tree, x.serial)
	x.serial += uint64(len(wires))
	return wires
}

// plan returns a copy of the current plan of one of the transfers. A traitor could have overheard that.
func (x *traitor) plan(e *editor) *frame.Plan {
	flow := oneOf(e.Rand, x.transfers...).flow
	plan := &frame.Plan{Flow: flow, Epoch: 1, Lanes: make([]frame.Tree, len(flow.Receivers))}
	for _, f := range x.nodes[flow.Lead()].Flows() {
		if f.Plan.Flow.Equal(&flow) && f.Plan.Epoch > 0 {
			plan = f.Plan
		}
	}
	return must(frame.UnmarshalNotice(frame.MarshalNotice(plan))).(*frame.Plan)
}

// ownPlan returns a plan that the traitor leads, with a lane that wanders at random.
func (x *traitor) ownPlan(e *editor) *frame.Plan {
	receiver := frame.NodeID((int(x.traitor) + 1 + e.IntN(len(x.nodes)-1)) % len(x.nodes))
	lane := x.links.Tree(receiver, []frame.NodeID{x.traitor}, route.Nobody)
	if !lane.Has(x.traitor) {
		lane = lane.Attach(x.traitor, receiver)
	}
	for range e.IntN(3) {
		if node := e.someone(); node != receiver && !lane.Has(node) {
			lane = lane.Attach(node, oneOf(e.Rand, lane...).Node)
		}
	}
	count, epoch := uint32(100), uint32(1)
	if oneIn(e.Rand, 2) {
		count += uint32(e.turn)
	} else {
		epoch += uint32(e.turn)
	}
	flow := frame.Flow{Nonce: frame.NewNonce(firstStart, count, [8]byte{}), Sources: []frame.NodeID{x.traitor}, Receivers: []frame.NodeID{receiver}}
	return &frame.Plan{Flow: flow, Epoch: epoch, Mode: frame.Mode(e.IntN(int(frame.Bare) + 1)), Lanes: []frame.Tree{lane}}
}

func (x *traitor) round(e *editor, plan *frame.Plan) frame.Round {
	return frame.Round{Flow: plan.Flow.ID(), Epoch: plan.Epoch, Generation: plan.Base + e.Uint32N(3)}
}

// notices returns one of each type that fits the state of the mesh.
func (x *traitor) notices(e *editor) []frame.Notice {
	plan, d := x.plan(e), x.someData(e, data)
	round := x.round(e, plan)
	if plan.Epoch += 1 + uint32(e.turn); oneIn(e.Rand, 2) {
		plan = x.ownPlan(e)
	}
	proof := &frame.Proof{Finder: x.traitor, Accused: *d}
	for _, input := range x.inputsOf(&d.Header) {
		if input != nil {
			proof.Accused.Packet, proof.Inputs = nil, append(proof.Inputs, *input)
		}
	}
	// This seal is true, which counts if the traitor is a source.
	last := oneIn(e.Rand, 2)
	manifest := &frame.Manifest{Round: round, Last: last, Seal: plan.Flow.Seal(x.traitor, round.Generation, last, nil)}
	if x.format.Version2() && oneIn(e.Rand, 2) {
		manifest = &frame.Manifest{Round: round, Last: last, Lone: make([]byte, 1+e.IntN(40)), Patient: oneIn(e.Rand, 2)}
	}
	// This key is sound, and new at each turn.
	offer := &frame.KeyOffer{Round: round, Public: [32]byte{9, byte(e.turn), byte(e.turn >> 8)}}
	return []frame.Notice{
		offer, &frame.KeyGrant{Round: round, Receiver: e.someone(), Wrapped: frame.WrappedKey{9}},
		plan, manifest, proof, &frame.Ack{Round: round}, &frame.Stall{Round: round}, &frame.Echo{Flow: round.Flow},
		&frame.Accusation{Relay: e.someone(), Grounds: frame.Inference}, &frame.Request{Relay: e.someone()},
		&frame.Challenge{Header: d.Header, Wanted: 1<<frame.MaxInputs - 1}, &frame.Exhibit{Data: *d},
	}
}

// message returns one that fits the state of the mesh, or nil for the types that can only be copied.
func (x *traitor) message(e *editor, s subject) frame.Message {
	plan := x.plan(e)
	switch s {
	case "Poll":
		return &frame.Poll{Round: x.round(e, plan), Children: plan.Members()}
	case "Status":
		status := &frame.Status{Round: x.round(e, plan), Lanes: 1<<len(plan.Lanes) - 1}
		for range oneOf(e.Rand, 1, 40) {
			status.Held.Add(damaged(e.Rand, x.someData(e, data).Packet.Vector(), e.IntN(8)))
		}
		return status
	case "Rumour":
		return &frame.Rumour{Convicted: []frame.NodeID{e.someone()}}
	case "Hello":
		trip := frame.RoundTrip{To: e.someone(), Count: e.Uint32N(100)}
		return &frame.Hello{Start: firstStart, Count: 1000 + uint32(e.turn), Adverts: e.Uint32(), RoundTrips: []frame.RoundTrip{trip}}
	case "Advert":
		advert := &frame.Advert{Start: firstStart + e.Uint32N(2)*uint32(e.turn), Sequence: 1000 + uint32(e.turn)}
		for _, n := range x.nodes {
			share := oneOf[uint8](e.Rand, 255, 255, 3, uint8(e.turn%2*255))
			advert.Heard = append(advert.Heard, frame.Hearing{From: n.id, Whole: share, Headers: share})
		}
		// It may claim links that take next to no air or a great deal, and that nobody overhears.
		if advert.Timed = x.format.Version2() && e.turn%3 == 0; advert.Timed {
			for i := range advert.Heard {
				advert.Heard[i].Passage = frame.Passage{Microseconds: uint16(1 - (uint64(i)+e.turn)%2*2), Share: 255, Link: uint8(e.turn / 3 % 2 * frame.ByUnicast)}
			}
		}
		return advert
	}
	return nil
}
