package station_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
)

// strain gives some nodes processors that are too slow for a signature on each frame.
func (a *air) strain(nodes ...frame.NodeID) {
	for _, node := range nodes {
		a.configs[node].SignatureTime = time.Second
		a.restart(node, a.configs[node].Start)
	}
}

// carry sends so many bytes along a chain from a to d, and returns what was on the air.
func carry(t *testing.T, net *air, size int) *tape {
	heard, text := net.record(), strings.Repeat("burst", size/5)
	net.send(a, d, []byte(text))
	if net.until(func() bool { return net.hasAll(d) }); net.received(d) != text {
		t.Error("other data arrived")
	}
	net.wantNoBlame()
	return heard
}

// signatures returns how many data frames a node sent, and how many signatures those had.
func (t *tape) signatures(node frame.NodeID) (frames, signatures int) {
	distinct := map[frame.Signature]bool{}
	for _, wire := range t.from(node) {
		var heard frame.Heard
		if format.Parse(&heard, wire) == nil && heard.Class == frame.DataFrame {
			frames, distinct[heard.Header.Signature] = frames+1, true
		}
	}
	return frames, len(distinct)
}

func TestANodeThatIsTheLimitGetsBurstsFromTheSourceOn(t *testing.T) {
	useFormat(t, leanVersion2)
	bytes := map[string]int{}
	for strained, sharing := range map[string]string{"": "", "a": "a", "b": "ab", "d": "abc", "abcd": "abc"} {
		net, counter := newAir(t, "a-b b-c c-d", trust.Full), &frametest.CountingRoster{Roster: roster}
		net.configs[d].Roster = counter
		net.restart(d, 0)
		for _, letter := range []byte(strained) {
			net.strain(id(letter))
		}
		heard := carry(t, net, 1_000_000)
		for _, node := range []frame.NodeID{a, b, c} {
			frames, signatures := heard.signatures(node)
			if shares := strings.Contains(sharing, name(node)); shares && 2*signatures > frames || !shares && signatures != frames {
				t.Errorf("with %q strained, %s signed %d times for %d frames", strained, name(node), signatures, frames)
			}
		}
		if frames, _ := heard.signatures(c); strained == "abcd" && counter.Checks > frames/3 {
			t.Errorf("d checked %d signatures for %d frames", counter.Checks, frames)
		}
		for _, wire := range heard.frames {
			if bytes[strained] += len(wire); len(wire) > format.Size() {
				t.Fatalf("a frame has %d bytes", len(wire))
			}
		}
	}
	if t.Log(bytes); 100*bytes["abcd"] > 104*bytes[""] {
		t.Errorf("bursts take %d bytes of air, and single signatures %d", bytes["abcd"], bytes[""])
	}
}

func TestFramesShareASignatureOnlyIfTheyCouldLeaveTogether(t *testing.T) {
	useFormat(t, leanVersion2)
	for rate, shares := range map[int64]bool{200_000: false, 1e9: true} {
		net := newAir(t, "a-b b-d", trust.Full)
		net.senseLinks()
		for node := range net.configs {
			net.configs[node].Rate = rate
		}
		net.strain(a, b, d)
		// The channel takes no time, so only the rate can hold a frame back.
		net.carries = func(from frame.NodeID, wire []byte, _ frame.Class) {
			if net.onFrame != nil {
				net.onFrame(from, wire)
			}
			for _, link := range net.graph[from] {
				net.hear(link.To, wire)
			}
		}
		net.pass(30 * time.Second)
		if frames, signatures := carry(t, net, 100_000).signatures(b); frames == 0 || shares != (signatures < frames) {
			t.Errorf("at %d bit/s, b signed %d times for %d frames", rate, signatures, frames)
		}
	}
}

func TestBurstsSurviveLosses(t *testing.T) {
	useFormat(t, leanVersion2)
	net, sent := newAir(t, "a~b b~c c~d", trust.Full), 0
	net.strain(a, b, c, d)
	net.loses = func(_, _ frame.NodeID, wire []byte) bool {
		sent++
		return isData(wire) && sent%3 == 0
	}
	if frames, signatures := carry(t, net, 200_000).signatures(b); 2*signatures > frames {
		t.Errorf("b signed %d times for %d frames", signatures, frames)
	}
}

// inBurst returns a frame as the third of five that share its sender's signature.
func inBurst(data *frame.Data) *frame.Data {
	var headers []*frame.Header
	for i := range 5 {
		headers = append(headers, data.Header.Clone())
		headers[i].Digest[0] ^= byte(i ^ 2)
	}
	frame.SignBurst(identities[data.Sender], frame.BurstNonce{7}, headers)
	return &frame.Data{Header: *headers[2], Packet: data.Packet}
}

func TestOneFrameOfABurstConvictsAPolluterAndNoHonestRelay(t *testing.T) {
	useFormat(t, leanVersion2)
	for _, pollutes := range []bool{false, true} {
		s := script(t, "a-b b-c c-d", "abcd")
		s.mute(b)
		input := inBurst(s.packet(0, "data"))
		output := inBurst(mix(b, input))
		if pollutes {
			output = inBurst(lie(b, input))
		}
		s.show(c, output)
		verdicts := eventsAt[event.Convicted](s.air, c)
		if !pollutes {
			s.wantNoBlame()
			continue
		}
		if len(verdicts) != 1 || verdicts[0].Proof.Accused.Sender != b || !verdicts[0].Proof.Accused.InBurst() {
			t.Fatalf("c's verdicts are %+v", verdicts)
		}
		// A node that heard nothing of the burst needs only the proof.
		other := newAir(t, "c-d a-b", trust.Full)
		if other.tell(c, verdicts[0].Proof, d); len(eventsAt[event.Convicted](other, d)) != 1 {
			t.Error("the proof does not hold elsewhere")
		}
	}
}

func TestAParentsOtherFramesOfABurstFrameNoRelay(t *testing.T) {
	useFormat(t, leanVersion2)
	s := script(t, "a-b b-d", "abd")
	input := s.packet(0, "data")
	twin := resigned(input, func(d *frame.Data) { d.Packet.Payload()[0] ^= 1 })
	frame.SignBurst(identities[a], frame.BurstNonce{}, []*frame.Header{&input.Header, &twin.Header})
	s.toAll(s.manifest(0, "data"))
	s.show(b, input)
	output, moved := s.heard.mixes(b, s.plan)[0], twin.Clone()
	moved.Path = input.Path
	for _, shown := range []*frame.Data{input, twin, moved} {
		if lie := trust.Verify(&frame.Proof{Accused: frame.Data{Header: output.Header}, Inputs: []frame.Data{*shown}}, roster, format.PacketSize()); lie != trust.NoLie {
			t.Errorf("b is convicted: %v", lie)
		}
	}
	if !output.Cites(0, input.ID()) {
		t.Error("b cites another frame")
	}
}

func TestARelayAnswersAChallengeAboutABurst(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	net.strain(a, b, d)
	heard := net.record()
	net.send(a, d)
	net.streamUntil(func() bool { return len(net.received(d)) > 0 })
	header := heard.mixes(b, eventsAt[event.Planned](net, a)[0].Plan)[0].Header
	net.tell(d, &frame.Challenge{Header: header, Wanted: 1}, b)
	exhibits := noticesFrom[*frame.Exhibit](heard, b)
	if !header.InBurst() || len(exhibits) != 1 || !exhibits[0].InBurst() || !exhibits[0].Authentic(roster) || !header.Cites(0, exhibits[0].ID()) {
		t.Errorf("b showed %d frames", len(exhibits))
	}
}

func TestANewPlanEndsASignedBurst(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	net.strain(a, b, d)
	heard := net.record()
	net.send(a, d)
	net.streamUntil(func() bool { return slices.ContainsFunc(heard.from(b), isData) })
	plan := *eventsAt[event.Planned](net, a)[0].Plan
	plan.Epoch++
	net.mute(a)
	for _, wire := range net.parts(identities[a], &plan, frame.Tree{{Node: b}}) {
		net.hear(b, wire)
	}
	heard = net.record()
	net.pass(moment)
	if slices.ContainsFunc(heard.from(b), func(wire []byte) bool { return frametest.Data(format, wire) != nil }) {
		t.Error("b went on under the old plan")
	}
}
