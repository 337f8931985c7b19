package station_test

import (
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// These tests are about how much a source of version 2 sends at once, and in what form.

// piece sends one generation, and returns its manifest.
func (n *air) piece(size int) *frame.Manifest {
	heard := n.record()
	n.out.Write(n.now, make([]byte, size), false)
	n.out.Flush(n.now)
	n.until(func() bool { return len(noticesFrom[*frame.Manifest](heard, a)) > 0 })
	return noticesFrom[*frame.Manifest](heard, a)[0]
}

func TestOnlySmallSharesGoAloneAndOnlyTinyOnesWithoutLimit(t *testing.T) {
	useFormat(t, codedVersion2)
	net := newAir(t, "a-d", trust.Full)
	net.send(a, d)
	heard := net.record()
	if net.trickle(20); len(heard.data(a)) > 0 || len(net.received(d)) != 20 {
		t.Fatalf("tiny shares took %d data frames", len(heard.data(a)))
	}
	if net.piece(2000).Lone != nil {
		t.Error("a share went alone that is longer than a frame")
	}
	alone := 0
	for net.piece(800).Lone != nil && alone < 100 {
		alone++
	}
	if alone < 8 || alone == 100 {
		t.Errorf("%d shares in a row went alone", alone)
	}
	for range 20 {
		if net.piece(100).Lone == nil {
			t.Fatal("a tiny share was mixed")
		}
	}
}

func TestVersion1KnowsNoLoneShare(t *testing.T) {
	s := script(t, "a-d", "ad")
	if s.toAll(&frame.Manifest{Round: s.round(0), Lone: []byte("x")}); s.received(d) != "" {
		t.Error("d took one")
	}
}

func TestSmallSharesAreAcknowledgedTogetherAndWaitForNothing(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-b b-d", trust.Full)
	net.send(a, d)
	heard := net.record()
	for sent := 1; sent <= 96; sent++ {
		if net.trickle(1); len(net.received(d)) != sent {
			t.Fatalf("share %d was held up", sent)
		}
	}
	net.pass(5 * time.Second)
	acks, traces := len(noticesFrom[*frame.Ack](heard, d)), len(noticesFrom[*frame.Stall](heard, a))
	if acks > 32 || traces > 0 || net.nodes[a].Flows()[0].Confirmed != 96 {
		t.Errorf("%d acknowledgements and %d traces", acks, traces)
	}
}

func TestASourceOfVersion2RunsOnlySoFarAheadOfASlowReader(t *testing.T) {
	useFormat(t, leanVersion2)
	// These are the window, and a generation for the one hop with two to spare.
	for size, want := range map[int]int{1: frame.MaxWindow, generationSize() - 100: 3} {
		net := newAir(t, "a-d", trust.Full)
		net.send(a, d)
		net.trickle(2 * frame.MaxWindow)
		net.pass(2 * time.Second)
		net.slowReaders[d] = true
		pieces := 0
		for ; net.out.Room() > 0 && pieces < 100; pieces++ {
			net.out.Write(net.now, make([]byte, size), false)
			net.out.Flush(net.now)
			net.pass(moment)
		}
		if pieces != want {
			t.Errorf("a took %d pieces of %d bytes, want %d", pieces, size, want)
		}
	}
}

func TestALoneShareReachesTheMembersThatMixAnotherSourcesPackets(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d e-b b-d", trust.Full)
	net.open(flowOf("ae", "d"))
	net.out.Write(net.now, []byte("a"), true)
	net.nodes[e].Send(net.now, net.flow).Write(net.now, []byte(strings.Repeat("e", 5000)), true)
	if net.settle(); len(net.received(d)) != 5001 || net.plans() != "spread (start)" {
		t.Errorf("d got %d bytes, under the plans %s", len(net.received(d)), net.plans())
	}
}

func TestTheSmallestFramesCarryAFileOverLossyLinks(t *testing.T) {
	useFormat(t, frame.Options{Version: 2, Size: frame.MinSize})
	net := newAir(t, "a~b b~d", trust.Full)
	net.loseAtRandom(1)
	heard := net.record()
	net.transfer(10_000, d)
	for _, wire := range heard.frames {
		if len(wire) > frame.MinSize {
			t.Fatalf("a frame has %d bytes", len(wire))
		}
	}
	for _, manifest := range noticesFrom[*frame.Manifest](heard, a) {
		if packets := format.Packets(int(manifest.Length), manifest.Roomy); packets > 24 {
			t.Fatalf("a generation has %d packets, too many for a status", packets)
		}
	}
}

// A lead can find two flows with one ID, and have a child cite the frames of one to a parent that knows the other.
func TestAFrameOfAFlowWithTheSameIDMakesNoGhost(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*frame.Data)
		avoided int
	}{
		"this flow":       {func(*frame.Data) {}, 1},
		"another tail":    {func(data *frame.Data) { data.Tail[0] ^= 1 }, 0},
		"another version": {func(data *frame.Data) { data.Version2 = false }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			useFormat(t, codedVersion2)
			s := script(t, "a-b b-c c-d", "abcd")
			s.toAll(s.manifest(0, "x"))
			ghost := mix(id('c'), mix(b, s.packet(0, "never sent")))
			c.change(ghost)
			ghost.Sign(identities[ghost.Sender])
			s.hand(d, &frame.Challenge{Header: ghost.Header}, b)
			if ghost.Version2 {
				s.show(b, ghost)
			}
			if avoided := eventsAt[event.Avoided](s.air, b); len(avoided) != c.avoided {
				t.Errorf("b avoids %v", avoided)
			}
		})
	}
}

func TestAFlowLeavesALinkThatHasGoneWithoutWaitingForAStall(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newRadioAir(t, "a-b b-d a-e e-f f-d a-c")
	net.mute(c)
	net.pass(5 * time.Second)
	net.open(flowOf("a", "dc"))
	net.trickle(1)
	net.pass(2 * time.Second)
	net.mute(b)
	if net.pass(5 * time.Second); net.plans() != "spread (start), spread ("+string(event.LinkDown)+")" {
		t.Errorf("the plans are %s", net.plans())
	}
}

// The gap between the two is how its neighbours time the channel.
func TestAProbeFollowsItsHelloAtOnce(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	net.configs[a].Graph, net.configs[a].Rate = nil, 50_000
	net.restart(a, 1)
	var last time.Duration
	for range 100 {
		now := max(last, net.nodes[a].Wake())
		if _, class := net.nodes[a].Transmit(now); class == frame.ProbeFrame {
			if now != last {
				t.Errorf("it came %v later", now-last)
			}
			return
		}
		last = now
	}
	t.Error("a sent none")
}

func TestAStreamWithAnAgeTakesVersion2AndHoldsBackWhatCannotGo(t *testing.T) {
	config := station.StreamConfig{Name: "video", Receivers: []frame.NodeID{d}, MaxAge: time.Second}
	if _, err := newAir(t, "a-d", trust.Full).nodes[a].OpenStream(config); err == nil {
		t.Error("version 1 took it")
	}
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	stream := must(net.nodes[a].OpenStream(config))
	for range 200 {
		stream.Send(net.now, make([]byte, 5000))
	}
	net.pass(5 * time.Second)
	if got := len(net.received(d)); len(eventsAt[event.Expired](net, a)) == 0 || got < 100_000 || stream.Idle() {
		t.Errorf("d got %d bytes, and none expired, or the stream is idle", got)
	}
	stream.Finish(net.now)
	if net.pass(time.Second); !stream.Idle() {
		t.Error("it does not finish")
	}
}

func TestASourceGoesOnWithSmallSharesAfterItsLeadHasEnded(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d e-d", trust.Full)
	net.open(flowOf("ae", "d"))
	net.out.Write(net.now, []byte("a"), true)
	net.out = net.nodes[e].Send(net.now, net.flow)
	if net.trickle(3); net.received(d) != "axxx" {
		t.Errorf("d got %q", net.received(d))
	}
}
