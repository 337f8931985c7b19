package station_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// openStream opens a stream from a, and returns a function that sends a datagram and lets some time pass.
func (n *air) openStream(receivers ...frame.NodeID) (stream *station.Stream, send func(datagram string, span time.Duration) bool) {
	stream = must(n.nodes[a].OpenStream(station.StreamConfig{Name: "video", Receivers: receivers}))
	return stream, func(datagram string, span time.Duration) bool {
		taken := stream.Send(n.now, []byte(datagram))
		n.collect(a)
		n.pass(span)
		return taken
	}
}

// cut takes away a link and tells the nodes so. It returns a function that brings the link back.
func (n *air) cut(x, y frame.NodeID) (heal func()) {
	fromX, fromY := n.graph[x], n.graph[y]
	n.graph[x] = slices.DeleteFunc(slices.Clone(fromX), func(l route.Link) bool { return l.To == y })
	n.graph[y] = slices.DeleteFunc(slices.Clone(fromY), func(l route.Link) bool { return l.To == x })
	return func() { n.graph[x], n.graph[y] = fromX, fromY }
}

func TestAStreamRefusesWhatItCannotCarry(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	if _, err := net.nodes[a].OpenStream(station.StreamConfig{Name: "", Receivers: []frame.NodeID{d}}); err == nil {
		t.Error("a stream needs no name")
	}
	stream, _ := net.openStream(d)
	if stream.Send(net.now, make([]byte, math.MaxUint16+1)) {
		t.Error("it took a datagram whose length it cannot write")
	}
	taken := 0
	for taken < 100 && stream.Send(net.now, make([]byte, 50_000)) {
		taken++
	}
	if taken < 20 || taken > 30 {
		t.Errorf("it took %d datagrams of 50 kB at once", taken)
	}
}

func TestAStreamThatHasFailedRestsAndStartsOver(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	_, send := net.openStream(d)
	send("one", moment)
	net.nodes[d].Refuse(net.now, eventsAt[event.Joined](net, d)[0].Flow.ID(), frame.Unwanted)
	net.pass(moment)
	if ended := eventsAt[event.StreamFlowEnded](net, a); len(ended) != 1 || !ended[0].Failed || send("two", time.Second) {
		t.Fatalf("its flows ended with %+v, or it did not rest", ended)
	}
	if send("three", moment); !strings.HasSuffix(net.received(d), "three") {
		t.Errorf("d got %q", net.received(d))
	}
}

func TestAnIdleStreamEndsItsFlowBeforeItOpensTheNext(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	_, send := net.openStream(d)
	net.pass(time.Second)
	send("one", 10*time.Minute+slot/100)
	if send("two", time.Second); len(eventsAt[event.Joined](net, d)) != 2 || !strings.HasSuffix(net.received(d), "two") {
		t.Errorf("d joined %d flows, and got %q", len(eventsAt[event.Joined](net, d)), net.received(d))
	}
	if net.settle(); len(eventsAt[event.StreamFlowEnded](net, a)) != 2 {
		t.Error("the second flow did not end")
	}
}

func TestAStreamTakesBackAReceiverAsSoonAsThatIsOfUse(t *testing.T) {
	refuse := func(refusal frame.Refusal) func(*air) func() {
		return func(net *air) func() {
			net.nodes[c].Refuse(net.now, eventsAt[event.Joined](net, c)[0].Flow.ID(), refusal)
			return func() {}
		}
	}
	for name, x := range map[string]struct {
		lose func(*air) (heal func())
		back bool
	}{
		"cut off":   {func(net *air) func() { return net.cut(a, c) }, true},
		"restarted": {refuse(frame.Forgotten), true},
		"full":      {refuse(frame.NoRoom), false},
	} {
		net := newAir(t, "a-d a-c", trust.Full)
		_, send := net.openStream(d, c)
		send("one", time.Second)
		if send("two", time.Second); len(eventsAt[event.Planned](net, a)) != 1 {
			t.Fatalf("a plans again with no cause")
		}
		heal := x.lose(net)
		send("three", time.Second)
		send("four", time.Second)
		if heal(); len(eventsAt[event.Abandoned](net, a)) != 1 {
			t.Fatalf("%s: a gave up %v", name, eventsAt[event.Abandoned](net, a))
		}
		send("five", time.Second)
		send("six", time.Second)
		if !strings.HasSuffix(net.received(d), "six") || strings.HasSuffix(net.received(c), "six") != x.back {
			t.Errorf("%s: c got %q, and d %q", name, net.received(c), net.received(d))
		}
	}
}

func TestAStreamOutlastsTheLossOfAllItsPaths(t *testing.T) {
	net := newAir(t, "a-b b-d b-c", trust.Full)
	_, send := net.openStream(d, c)
	send("one", time.Second)
	heal := net.cut(a, b)
	send("two", 5*time.Second)
	heal()
	if net.pass(5 * time.Second); !strings.HasSuffix(net.received(c), "two") || !strings.HasSuffix(net.received(d), "two") {
		t.Errorf("c got %q, and d %q", net.received(c), net.received(d))
	}
}

func TestAStreamThatStartsWithItsNodeWaitsForTheLinks(t *testing.T) {
	net := newAir(t, "a-d a-c", trust.Full)
	net.senseLinks()
	_, send := net.openStream(d, c)
	if send("one", 12*time.Second); !strings.HasSuffix(net.received(c), "one") || len(eventsAt[event.Planned](net, a)) != 1 {
		t.Errorf("c got %q, under the plans %+v", net.received(c), eventsAt[event.Planned](net, a))
	}
}

func TestAStreamLearnsAtOnceThatItsFlowHasEnded(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	net.cut(a, d)
	net.openStream(d, c) // which has no flow
	_, send := net.openStream(d)
	if send("one", station.DefaultGrace(rate)+time.Second); len(eventsAt[event.StreamFlowEnded](net, a)) != 1 {
		t.Error("it has not")
	}
}

func TestAClosingStreamSleepsWhileItsReceiverIsSilent(t *testing.T) {
	net := newAir(t, "a-d", trust.Full)
	_, send := net.openStream(d)
	send("one", 10*time.Minute-time.Second)
	net.mute(d)
	turns := net.turns
	if net.pass(2 * time.Second); net.turns > turns+1000 {
		t.Errorf("a took %d turns", net.turns-turns)
	}
}
