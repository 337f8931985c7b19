package station_test

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// diamond has a good way from a to d through b, and a worse one through c.
const diamond = "a-b b-d a~c c~d"

var a, b, c, d, e = id('a'), id('b'), id('c'), id('d'), id('e')

// hello starts a flow of one packet from a to d.
func hello(t *testing.T, links string, defence trust.Defence, kindOfB string) *narrator {
	n := narrate(newAir(t, links, defence))
	if kindOfB != "" {
		n.corrupt(b, kindOfB)
	}
	n.send(a, d, []byte("hello"))
	return n
}

// missesData keeps one node from overhearing another's data frames.
func missesData(hearer, sender frame.NodeID) func(from, to frame.NodeID, wire []byte) bool {
	return func(from, to frame.NodeID, wire []byte) bool {
		return from == sender && to == hearer && isData(wire)
	}
}

func TestAnHonestFlow(t *testing.T) {
	hello(t, diamond, trust.Full, "").expect(`
		a plans a>b>d, spread (start)
		d hands over "hello"`)
}

func TestAParentProvesALieAndGossipSpreadsTheProof(t *testing.T) {
	hello(t, diamond+" d-e", trust.Full, "flip").expect(`
		a plans a>b>d, spread (start)
		a convicts b on a's proof
		a plans a>c>d, spread (conviction)
		d tells b,a that generation 0 failed its seal
		a sends c,d a proof against b
		c convicts b on a's proof
		d convicts b on a's proof
		d hands over "hello"
		e asks d for the proof against b
		d sends e a proof against b
		e convicts b on a's proof`)
}

func TestAHuntTakesAMissedHeaderToTheParent(t *testing.T) {
	n := hello(t, diamond, trust.Full, "flip")
	n.loses = missesData(a, b)
	n.expect(`
		a plans a>b>d, spread (start)
		d tells b,a that generation 0 failed its seal
		a plans a>b>d, spread (pollution)
		d challenges b
		d sends b a header of b's
		d sends c,a a header of b's
		b shows d a frame of a's
		d convicts b on d's proof
		a convicts b on a's proof
		a plans a>c>d, spread (conviction)
		d sends c,a a proof against b
		c convicts b on d's proof
		a sends c,d a proof against b
		d hands over "hello"`)
}

func TestAHuntClearsARelayThatMixedAPollutedInput(t *testing.T) {
	n := hello(t, "a-b b-c c-d a~e e~c", trust.Full, "flip")
	n.loses = missesData(a, b)
	n.expect(`
		a plans a>b>c>d, spread (start)
		d tells c,b,a that generation 0 failed its seal
		a plans a>b>c>d, spread (pollution)
		c challenges b
		d challenges c
		c sends b a header of b's
		d sends c a header of c's
		b shows c a frame of a's
		c convicts b on c's proof
		c sends e,a a header of b's
		a convicts b on a's proof
		a plans a>e>c>d, spread (conviction)
		c sends d,e,a a proof against b
		d convicts b on c's proof
		e convicts b on c's proof
		c shows d a frame of b's
		d clears c
		a sends e,c,d a proof against b
		d hands over "hello"`)
}

func TestAGhostIsAvoidedButNotConvicted(t *testing.T) {
	hello(t, diamond, trust.Full, "ghost").expect(`
		a plans a>b>d, spread (start)
		a avoids b: it cited a frame that was never sent
		a plans a>c>d, spread (dispute)
		d hands over "hello"`)
}

func TestAGhostOnTheOnlyPathEndsAllMixing(t *testing.T) {
	hello(t, "a-b b-d", trust.Full, "ghost").expect(`
		a plans a>b>d, spread (start)
		a avoids b: it cited a frame that was never sent
		a plans a>b>d, plain (dispute)
		d hands over "hello"`)
}

func TestAConvictOnTheOnlyPathEndsTheFlow(t *testing.T) {
	hello(t, "a-b b-d", trust.Full, "flip").expect(`
		a plans a>b>d, spread (start)
		a convicts b on a's proof
		a gives up on d (no path)
		d tells b,a that generation 0 failed its seal`)
}

func TestDroppingOnlyMovesTheFlow(t *testing.T) {
	hello(t, diamond, trust.Full, "drop").expect(`
		a plans a>b>d, spread (start)
		a plans a>c>d, single (stall)
		d hands over "hello"`)
}

func TestTheReceiverAloneScreensAndMovesOn(t *testing.T) {
	hello(t, diamond, trust.Receiver, "flip").expect(`
		a plans a>b>d, spread (start)
		d tells b,a that generation 0 failed its seal
		a plans a>b>d, spread (pollution)
		a plans a>c>d, single (stall)
		d hands over "hello"`)
}

func TestMartisWatchdogComparesWhatWasForwarded(t *testing.T) {
	hello(t, diamond, trust.Marti, "flip").expect(`
		a plans a>b>d, bare (start)
		a avoids b: it forwarded other bytes than it was sent
		a plans a>c>d, bare (dispute)
		d tells b,a that generation 0 failed its seal
		d hands over "hello"`)
}

func TestAFalseProofCountsAgainstItsSender(t *testing.T) {
	n := narrate(newAir(t, diamond, trust.Full))
	honest := frame.Data{Header: frame.Header{Sender: b}, Packet: make(frame.Packet, format.PacketSize())}
	format.Commit(&honest, nil)
	honest.Sign(identities[b])
	honest.Packet[40] ^= 1
	n.post(c, &frame.Proof{Accused: honest}, frame.Tree{{Node: a}})
	n.expect(`
		c sends a a proof against b
		a avoids c: it signed a false proof, or a flood of accusations`)
}

func TestAnAccuserIsHeardUpToItsLimitAndMayRepeatItself(t *testing.T) {
	n := narrate(newAir(t, "a-b y-z", trust.Full))
	n.onFrame = nil
	accuse := func(relay frame.NodeID) {
		n.post(b, &frame.Accusation{Relay: relay, Grounds: frame.Unanswered}, frame.Tree{{Node: a}})
	}
	for i := range frame.NodeID(trust.MaxAccusations) {
		accuse(c + i)
	}
	accuse(c) // as an honest node does when a plan ignores it
	n.expect(``)
	accuse(c + trust.MaxAccusations)
	n.expect(`a avoids b: it signed a false proof, or a flood of accusations`)
}

func TestItTakesThreeWitnessesToTurnOtherFlowsAway(t *testing.T) {
	n := narrate(newAir(t, diamond+" a-e a-f a-g", trust.Full))
	accuse := func(witness byte) {
		n.post(id(witness), &frame.Accusation{Relay: b, Grounds: frame.NeverSent}, frame.Tree{{Node: a}})
	}
	accuse('e')
	accuse('f')
	n.send(a, d, []byte("hello"))
	accuse('g')
	n.expect(`
		e tells a that it accuses b
		f tells a that it accuses b
		a plans a>b>d, spread (start)
		g tells a that it accuses b
		a plans a>c>d, spread (dispute)
		d hands over "hello"`)
}
