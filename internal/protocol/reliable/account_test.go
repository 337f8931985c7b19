package reliable_test

import (
	"testing"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
)

// postMany gives node 1 some short notices to send.
func (l *line) postMany(count int, tree frame.Tree) {
	for range count {
		l.couriers[1].Post(&frame.Request{}, tree)
	}
}

// sendUnheard runs node 1 alone, until it has nothing left or a time has passed. It returns how many frames that took.
func (l *line) sendUnheard(span int) (frames int) {
	for c := l.couriers[1]; span > 0 && c.Wake() != reliable.Never; l.now, span = l.now+1, span-1 {
		if c.Transmit(l.now) != nil {
			frames++
		}
	}
	return frames
}

const forEver = 1 << 30

func TestAChildThatIgnoresManyPartsGetsFewRepeats(t *testing.T) {
	const parts = 64
	l := newLine(1)
	l.postMany(1, frame.Tree{{Node: 2}})
	alone := l.sendUnheard(forEver)
	l.postMany(parts, frame.Tree{{Node: 2}})
	if frames := l.sendUnheard(forEver); frames < parts+alone || frames > parts+2*alone {
		t.Errorf("%d parts took %d frames, and one took %d", parts, frames, alone)
	}
}

func TestAChildThatIgnoredItsPartsGetsThemAllAfterAShortOutage(t *testing.T) {
	const parts = 64
	l := newLine(1)
	l.postMany(parts, frame.Tree{{Node: 2}})
	l.sendUnheard(500)
	if l.run(); len(l.arrived[2]) != parts {
		t.Errorf("%d of %d arrived", len(l.arrived[2]), parts)
	}
}

func TestAnOutageThatIsOverCostsALaterPartNoTry(t *testing.T) {
	l := newLine(1)
	l.postMany(1, frame.Tree{{Node: 2}})
	before := l.sendUnheard(forEver)
	l.postMany(64, frame.Tree{{Node: 2}})
	l.sendUnheard(forEver)
	l.postMany(1, frame.Tree{{Node: 2}})
	if after := l.sendUnheard(forEver); after != before {
		t.Errorf("it had %d tries, and %d before the outage", after, before)
	}
}

func TestAChildThatIgnoresItsPartsCostsItsSiblingNoTry(t *testing.T) {
	l := newLine(1)
	l.postMany(64, frame.Tree{{Node: 2}})
	l.sendUnheard(200)
	l.postMany(1, frame.Tree{{Node: 0}, {Node: 2}})
	// Its first five tries are 8 apart.
	if frames := l.sendUnheard(40); frames < 5 {
		t.Errorf("%d frames left", frames)
	}
}
