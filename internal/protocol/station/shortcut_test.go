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

// lure is a flow from a to d along a long way. The test writes the adverts of b, which is on a short one.
type lure struct {
	*air
	adverts uint32
	drops   bool // b passes no data on
}

func newLure(t *testing.T) *lure {
	useFormat(t, leanVersion2)
	l := &lure{air: newRadioAir(t, "a-b b-d a-c c-e e-f f-d"), adverts: 1000}
	l.loses = func(from, to frame.NodeID, wire []byte) bool {
		// The station of b would take those adverts for an impostor's.
		if control := frametest.Control(format, wire); control != nil {
			return to == b && control.Signer == b
		}
		return l.drops && from == b && isData(wire)
	}
	l.advertise(a)
	l.pass(time.Second)
	l.send(a, d)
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

// A link that goes down earns no blame, so blame cannot keep the flow from coming back.
func TestARelayThatWithdrawsItsLinkBeforeEachStallSeldomGetsTheFlowAgain(t *testing.T) {
	l := newLure(t)
	l.drops = true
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
