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

// These tests are about when a stream's datagrams go into its flow.

func (n *air) openTimedStream(maxAge time.Duration) *station.Stream {
	config := station.StreamConfig{Name: "video", Receivers: []frame.NodeID{d}, MaxAge: maxAge, Delay: station.DefaultStreamDelay}
	return must(n.nodes[a].OpenStream(config))
}

func TestDatagramsLongerThanAGenerationArriveWholeWithinTheirAge(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	stream, long := net.openTimedStream(time.Minute), strings.Repeat("x", 65_000)
	const count = 14
	for range count {
		stream.Send(net.now, []byte(long))
		stream.Send(net.now, []byte("short"))
	}
	// A driver can hand over a datagram at any time, and so just after the flow has made room.
	for extra := 0; net.roundBefore(3 * time.Second); extra++ {
		if extra < 1000 {
			stream.Send(net.now, []byte("?"))
		}
	}
	if got := net.received(d); strings.Count(got, long) != count || strings.Count(got, "short") != count {
		t.Errorf("d got %d long ones and %d short ones", strings.Count(got, long), strings.Count(got, "short"))
	}
}

func TestAStreamThatWasIdleStillSendsWhatHasWaited(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d", trust.Full)
	stream := net.openTimedStream(time.Minute)
	net.transfer(1, d)
	net.pass(time.Minute)
	stream.Send(net.now, []byte("one"))
	if net.pass(time.Second); !strings.HasSuffix(net.received(d), "one") {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestLargePacketsForAGroupWaitToShareAGeneration(t *testing.T) {
	useFormat(t, leanVersion2)
	net := newAir(t, "a-d a-c", trust.Full)
	net.nodes[c].TakePackets(true)
	net.nodes[d].TakePackets(true)
	for range 3 {
		if err := net.nodes[a].SendPacket(net.now, udpPacket(1, 1000), c, d); err != nil {
			t.Fatal(err)
		}
		net.pass(20 * time.Millisecond)
	}
	if net.pass(time.Second); len(net.packetSizes(d)) != 3 || len(eventsAt[event.Packets](net, d)) != 1 {
		t.Errorf("d got %v in %d generations", net.packetSizes(d), len(eventsAt[event.Packets](net, d)))
	}
}
