package station_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
)

// lure is a mesh with a long way from a to d. The test writes the adverts of b, which is on a short one and drops all data.
type lure struct {
	*air
	adverts uint32
}

func newLure(t *testing.T, moreLinks string) *lure {
	useFormat(t, leanVersion2)
	l := &lure{air: newRadioAir(t, "a-b b-d a-c c-e e-f f-d "+moreLinks), adverts: 1000}
	l.loses = func(from, to frame.NodeID, wire []byte) bool {
		// The station of b would take those adverts for an impostor's.
		if control := frametest.Control(format, wire); control != nil {
			return to == b && control.Signer == b
		}
		return from == b && isData(wire)
	}
	return l
}

func (l *lure) advertise(heard ...frame.NodeID) {
	l.adverts++
	advert := &frame.Advert{Start: 1, Sequence: l.adverts}
	for _, node := range heard {
		advert.Heard = append(advert.Heard, frame.Hearing{From: node, Whole: 255, Headers: 255})
	}
	l.speak(b, advert)
}

// step sends a generation, and gives it half a second.
func (l *lure) step() {
	l.out.Write(l.now, mixable("x"), false)
	l.out.Flush(l.now)
	l.pass(time.Second / 2)
}

func (l *lure) run(span time.Duration) {
	for end := l.now + span; l.now < end; {
		l.step()
	}
}

func (l *lure) taken() bool {
	plans := eventsAt[event.Planned](l.air, a)
	return len(plans) > 0 && slices.Contains(plans[len(plans)-1].Plan.Members(), b)
}

func TestARelayThatWithdrawsItsLinkBeforeEachStallSeldomGetsTheFlowAgain(t *testing.T) {
	l := newLure(t, "")
	l.advertise(a)
	l.pass(time.Second)
	l.send(a, d)
	l.advertise(a, d)
	for end := l.now + 40*time.Second; l.now < end; {
		if l.step(); l.taken() {
			l.advertise(a)
			l.run(time.Second)
			l.advertise(a, d)
		}
	}
	if got := strings.Count(l.plans(), "(shortcut)"); got != 2 || strings.Contains(l.plans(), "(stall)") {
		t.Errorf("the plans are %s", l.plans())
	}
}

func TestARelayThatWithdrawsTwoLinksInTurnIsLeft(t *testing.T) {
	l, onward := newLure(t, "b-g g-d"), []frame.NodeID{d, id('g')}
	l.advertise(a, d)
	l.pass(time.Second)
	l.send(a, d, make([]byte, 50_000))
	for turn := 1; turn <= 10; turn++ {
		l.pass(time.Second)
		l.advertise(a, onward[turn%2])
	}
	if !l.hasAll(d) || strings.Contains(l.plans(), "(stall)") {
		t.Errorf("d has %d bytes, and the plans are %s", len(l.received(d)), l.plans())
	}
}
