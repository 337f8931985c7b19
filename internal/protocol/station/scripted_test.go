package station_test

import (
	"testing"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// scripted is a flow whose lead is played by hand. Each of its generations has one packet.
type scripted struct {
	*air
	plan  *frame.Plan
	heard *tape
}

// script announces a flow along paths such as "abd", under the full defence.
func script(t *testing.T, links string, paths ...string) *scripted {
	return scriptOn(newAir(t, links, trust.Full), planOf(paths...))
}

func scriptOn(net *air, plan *frame.Plan) *scripted {
	s := &scripted{air: net, plan: plan, heard: net.record()}
	s.mute(plan.Flow.Lead())
	s.toAll(plan)
	return s
}

func inMode(mode frame.Mode, plan *frame.Plan) *frame.Plan {
	plan.Mode = mode
	return plan
}

// toAll hands every member a notice of the lead's.
func (s *scripted) toAll(notice frame.Notice) {
	s.hand(s.plan.Flow.Lead(), notice, s.plan.Members()...)
}

// replan announces the plan again under the next epoch, with other paths if there are any.
func (s *scripted) replan(paths ...string) {
	if s.plan.Epoch++; len(paths) > 0 {
		s.plan.Lanes = planOf(paths...).Lanes
	}
	s.toAll(s.plan)
}

func (s *scripted) round(generation uint32) frame.Round { return roundOf(s.plan, generation) }

// packet returns the lead's frame of a generation.
func (s *scripted) packet(generation uint32, text string) *frame.Data {
	return original(s.plan.Flow.Lead(), s.round(generation), 0, []byte(text))
}

// manifest returns the lead's true word on a generation.
func (s *scripted) manifest(generation uint32, text string) *frame.Manifest {
	manifest := manifestOf(s.plan, s.plan.Flow.Lead(), generation, []byte(text), false)
	if s.plan.Mode == frame.Plain {
		manifest.Digests = []frame.Digest{s.packet(generation, text).Digest}
	}
	return manifest
}

// offer sends a generation as an honest lead does.
func (s *scripted) offer(generation uint32, text string) {
	s.toAll(s.manifest(generation, text))
	s.emit(s.packet(generation, text))
	s.pass(moment)
}

// hunt makes the members take every packet of generation 0 for polluted.
func (s *scripted) hunt() {
	s.plan.Hunt = true
	s.replan()
	s.toAll(&frame.Manifest{Round: s.round(0), Length: 1, Fingerprints: make([]frame.Fingerprint, 1)})
}

// frameUp lets a watcher hear a relay's true headers over changed payloads, which alarms its inference.
func (s *scripted) frameUp(watcher, relay frame.NodeID, generation uint32) {
	for _, text := range []string{"1", "2", "3", "4"} {
		input := s.packet(generation, text)
		s.show(watcher, damaged(input, 1), damaged(mix(relay, input), format.PayloadSize()))
	}
}

// hand gives a notice straight to some nodes, whatever the links are, and gives them a moment.
func (a *air) hand(from frame.NodeID, notice frame.Notice, to ...frame.NodeID) {
	for _, node := range to {
		for _, wire := range a.parts(identities[from], notice, frame.Tree{{Node: node}}) {
			a.hear(node, wire)
		}
	}
	a.pass(moment)
}

// show does the same for data frames, and one node.
func (a *air) show(node frame.NodeID, frames ...*frame.Data) {
	for _, data := range frames {
		a.hear(node, format.Encode(data))
	}
	a.pass(moment)
}

// proofAgainst returns a proof that holds, from a flow that nobody knows.
func proofAgainst(relay frame.NodeID) *frame.Proof {
	return &frame.Proof{Accused: *lie(relay, original(a, frame.Round{Flow: frame.FlowID{1}}, 0, nil))}
}

// forged returns a copy of a frame under a signature that is not its sender's.
func forged(data *frame.Data) *frame.Data {
	other := data.Clone()
	other.Sign(impostor(data.Sender))
	return other
}

// polling returns a copy of an uncited frame that asks for a status.
func polling(data *frame.Data) *frame.Data {
	other := data.Clone()
	other.Poll = true
	return signed(other)
}

// fullStatus claims that a node holds all of a generation, on the first lane.
func fullStatus(round frame.Round) *frame.Status {
	return &frame.Status{Round: round, Lanes: 1, Held: *rlnc.Everything()}
}
