package station

import (
	"crypto/ed25519"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/protocol/route"
)

// sender returns node 0, whose neighbours 1 and 2 never answer.
func sender(t *testing.T) *Station {
	format, err := frame.NewFormat(frame.Options{Version: 2})
	if err != nil {
		t.Fatal(err)
	}
	link := func(to frame.NodeID) route.Link { return route.Link{To: to, Data: 1, Control: 1} }
	s, err := New(Config{
		Identity: frame.Identity{Key: ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))}, Format: format, Rate: 1e7, Alpha: 1e-6,
		Graph: route.Graph{{link(1), link(2)}, {link(0)}, {link(0)}}, Secrets: rand.NewChaCha8([32]byte{}),
	})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// sendLarge queues a packet that is too long to go alone, and returns its stream once the flow has taken it.
func sendLarge(t *testing.T, s *Station, to ...frame.NodeID) *Stream {
	address := netip.MustParseAddrPort("10.0.0.1:1")
	if err := s.SendPacket(s.node.Now, ip.Datagram{From: address, To: address, Data: make([]byte, 1000)}.Packet(), to...); err != nil {
		t.Fatal(err)
	}
	st := s.conduitTo(to).bulk
	s.node.Now += groupDelay
	if st.tend(); !st.waiting.Empty() {
		t.Fatal("the packet still waits")
	}
	return st
}

// Nothing would rouse such a stream when its flow opens or makes room, or when one of a group goes.
func TestAStreamRestsOnlyIfItsTimersAreAllThatItWaitsFor(t *testing.T) {
	if !sendLarge(t, sender(t), 1).rest() {
		t.Error("a stream with nothing to do does not rest")
	}
	if sendLarge(t, sender(t), 1, 2).rest() {
		t.Error("the stream of a group rests")
	}
	for name, change := range map[string]func(st *Stream, now time.Duration){
		"its flow is not open": func(st *Stream, now time.Duration) { st.out.flow, st.out.openAt = nil, now+time.Minute },
		"its flow is closing":  func(st *Stream, now time.Duration) { st.out.Write(now, nil, true) },
		"data waits for room":  func(st *Stream, now time.Duration) { st.out.Write(now, make([]byte, 300_000), false) },
		"a timer is near":      func(st *Stream, now time.Duration) { st.usedAt = now - packetIdle + upkeepTime/2 },
	} {
		s := sender(t)
		st := sendLarge(t, s, 1)
		if change(st, s.node.Now); st.rest() {
			t.Errorf("it rests though %s", name)
		}
	}
}

func TestAStreamThatIsAwakeIsNotListedAgain(t *testing.T) {
	s := sender(t)
	if sendLarge(t, s, 1).list(); len(s.streams) != 1 || len(s.outgoing) != 1 {
		t.Errorf("the station looks after %d streams and %d flows", len(s.streams), len(s.outgoing))
	}
}

func TestANodeSendsPacketsUntilTheyAreConfirmed(t *testing.T) {
	s := sender(t)
	if s.Busy() || s.SendsPackets() {
		t.Error("a new station has work")
	}
	sendLarge(t, s, 1)
	if sendLarge(t, s, 2); !s.SendsPackets() {
		t.Error("packets that nobody has confirmed count as sent")
	}
}
