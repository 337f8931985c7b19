package linkstate

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/route"
)

const (
	drift       = 32 // of 255: a change in a link that is worth a new advert
	ownBurst    = 12 // new adverts in a row, and then one in each refill
	ownRefill   = 8  // intervals
	othersSlack = 2  // times that allowance, for those that a node takes
	maxRepeats  = 4
	missChance  = 0.05 // that the repeats of an advert all miss the worst neighbour
	gapsEach    = 25   // interval: the most adverts that a node sends

	restartBurst  = 8   // of one node in a row, and then one in each refill
	restartRefill = 240 // intervals
)

// flood holds the newest advert of every node, and passes them on. A new one goes
// out at once. All take turns as well, which in the end makes up for any loss.
// Under version 2 they do so only while some neighbour has other adverts than this node.
type flood struct {
	entries  map[frame.NodeID]*entry
	order    []*entry // the next to take its turn first
	queue    []*entry
	advertAt time.Duration

	reviewAt time.Duration
	issued   uint32
	issuing  reliable.Allowance

	checksum  uint32 // of the entries' versions
	outOfStep bool   // a neighbour has had another since the last review
}

type entry struct {
	version
	heard     []frame.Hearing
	wire      []byte
	storedAt  time.Duration
	settledAt time.Duration
	repeats   int // left; above 0 exactly while it is in the queue

	taken, restarts, corrected reliable.Allowance
}

// TakeAdvert handles an advert from the air.
func (t *Table) TakeAdvert(now time.Duration, control *frame.Control, advert *frame.Advert) {
	known, number := t.entries[control.Signer], version{advert.Start, advert.Sequence}
	switch {
	case control.Signer == t.Identity.ID:
		if number.after(version{t.Start, t.issued}) && control.Authentic(t.Roster) {
			t.changes = append(t.changes, Change{control.Signer, Outdated, advert.Start})
		}
	case known != nil && !number.after(known.version):
		// A node that has lost its count of starts learns it from its own advert.
		if number.start < known.start && control.Via == control.Signer && known.corrected.Spend(now, ownBurst, ownRefill*t.interval) {
			t.enqueue(known, 1)
		}
	case !control.Authentic(t.Roster):
	// One beyond the allowance is left until it comes again.
	case known == nil || known.taken.Spend(now, othersSlack*ownBurst, ownRefill*t.interval/othersSlack):
		// A restart excuses a node and delays transfers to it, so only so many are believed.
		started := known == nil || number.start > known.start && known.restarts.Spend(now, restartBurst, restartRefill*t.interval)
		if started {
			t.changes = append(t.changes, Change{control.Signer, Started, advert.Start})
			t.settledAt = now + settleTime*t.interval
		}
		t.store(now, control, advert)
		if started {
			t.entries[control.Signer].settledAt = t.settledAt
		}
	}
}

// Renumber goes on under a later start.
func (t *Table) Renumber(now time.Duration, start uint32) {
	t.Start, t.issued, t.issuing, t.reviewAt = start, 0, reliable.Allowance{}, now
	t.eager, t.beaconAt, t.settledAt = t.eagerCount(), now, now+settleTime*t.interval
	t.ownSettledAt = t.settledAt
}

// review issues a new advert if the links have changed, and gives an old one its turn.
func (t *Table) review(now time.Duration) {
	if now < t.reviewAt {
		return
	}
	t.reviewAt = now + t.interval/2
	// While the first hellos are counted, each advert would be out of date at once, and would spoil the count.
	const firstSample = 12
	if t.Format.Version2() && t.eager > 0 {
		t.reviewAt = now + min(firstSample*t.eagerInterval(now), 2*t.interval)
	}
	var told []frame.Hearing
	if own := t.entries[t.Identity.ID]; own != nil {
		told = own.heard
	}
	heard := t.hearings(now)
	if (t.issued == 0 || !slices.EqualFunc(told, heard, alike)) && t.issuing.Spend(now, ownBurst, ownRefill*t.interval) {
		t.issued++
		advert := &frame.Advert{Start: t.Start, Sequence: t.issued, Heard: heard, Timed: t.Bearers.Timed()}
		t.store(now, t.Format.NewControl(t.Identity, advert), advert)
	}
	if t.Format.Version2() && !t.outOfStep {
		return
	}
	if len(t.order) > 0 {
		t.order = append(t.order[1:], t.order[0])
		t.enqueue(t.order[0], 1)
	}
	t.remindWeakNeighbours()
	if t.outOfStep {
		t.outOfStep = false
		t.repeatLatest(now)
	}
}

// remindWeakNeighbours sends this node's own advert again if some neighbour seldom hears it. Without
// it that neighbour cannot use their link, and in a large mesh its turn would come too seldom.
func (t *Table) remindWeakNeighbours() {
	const weak = 0.3
	// While hellos come at the quick pace, every link that is new looks weak.
	if t.eager > 0 {
		return
	}
	self := t.Identity.ID
	if slices.ContainsFunc(t.heardBy(self), func(h frame.Hearing) bool { return t.Graph.Link(self, h.From).Control < weak }) {
		t.enqueue(t.entries[self], 1)
	}
}

// repeatLatest sends again the adverts that a neighbour is most likely to have missed.
func (t *Table) repeatLatest(now time.Duration) {
	const most, recent = 6, 16 // adverts, and intervals
	latest := slices.DeleteFunc(slices.Clone(t.order), func(e *entry) bool { return now-e.storedAt > recent*t.interval })
	slices.SortStableFunc(latest, func(a, b *entry) int { return cmp.Compare(b.storedAt, a.storedAt) })
	for _, e := range latest[:min(len(latest), most)] {
		t.enqueue(e, 1)
	}
}

// toggle adds a node's advert to the checksum, or takes it out again.
func (t *Table) toggle(node frame.NodeID, v version) {
	text := binary.BigEndian.AppendUint16(nil, uint16(node))
	sum := sha256.Sum256(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(text, v.start), v.count))
	t.checksum ^= binary.BigEndian.Uint32(sum[:])
}

func alike(a, b frame.Hearing) bool {
	near := func(x, y uint8) bool {
		low, high := int(min(x, y)), int(max(x, y))
		// A link that looks worse than it is costs air, most of all near perfect and near useless.
		return high-low < drift && high <= 2*low+2 && (high < 255 || low > 255-drift/4)
	}
	return a.From == b.From && near(a.Whole, b.Whole) && near(a.Headers, b.Headers) && alikePassages(a.Passage, b.Passage)
}

func (t *Table) store(now time.Duration, control *frame.Control, advert *frame.Advert) {
	e := t.entries[control.Signer]
	if e == nil {
		e = new(entry)
		t.entries[control.Signer], t.order = e, append(t.order, e)
	} else {
		t.toggle(control.Signer, e.version)
	}
	before := e.heard
	control.Via = t.Identity.ID
	e.version, e.heard, e.wire = version{advert.Start, advert.Sequence}, advert.Heard, t.Format.EncodeControl(control)
	e.storedAt = now
	t.toggle(control.Signer, e.version)
	t.redraw(control.Signer, before)
	t.enqueue(e, t.repeats())
	// Neighbours that cannot hear each other would all pass it on at once.
	if t.Format.Version2() && control.Signer != t.Identity.ID {
		t.advertAt = max(t.advertAt, now+time.Duration(t.random.Int64N(int64(t.advertGap(now)))))
	}
}

// brief sends all the adverts again, for a neighbour that may know none of them.
func (t *Table) brief() {
	repeats := max(t.repeats(), 2)
	for _, e := range t.order {
		t.enqueue(e, repeats)
	}
}

func (t *Table) withdraw(node frame.NodeID) {
	e := t.entries[node]
	if e == nil {
		return
	}
	delete(t.entries, node)
	t.toggle(node, e.version)
	isIt := func(other *entry) bool { return other == e }
	t.order, t.queue = slices.DeleteFunc(t.order, isIt), slices.DeleteFunc(t.queue, isIt)
	t.redraw(node, e.heard)
}

// repeats returns how often to send a new advert.
func (t *Table) repeats() int {
	worst := 1 - missChance
	for _, link := range t.Graph.From(t.Identity.ID) {
		worst = min(worst, max(link.Control, missChance))
	}
	// The first adverts leave before any link is known, and version 2 has no turns that would make up for their loss.
	if t.Format.Version2() && t.eager > 0 {
		for _, m := range t.meters {
			_, headers := m.shares()
			worst = min(worst, max(headers, missChance))
		}
	}
	return min(int(math.Round(math.Log(missChance)/math.Log(1-worst))), maxRepeats)
}

func (t *Table) enqueue(e *entry, repeats int) {
	if e.repeats == 0 {
		t.queue = append(t.queue, e)
	}
	e.repeats = max(e.repeats, repeats)
}

func (t *Table) advertGap(now time.Duration) time.Duration {
	return max(t.interval/gapsEach, 2*t.ChannelSlot(now))
}

func (t *Table) nextAdvert(now time.Duration) []byte {
	if len(t.queue) == 0 || now < t.advertAt {
		return nil
	}
	e := t.queue[0]
	t.queue, t.advertAt = t.queue[1:], now+t.jitter(t.advertGap(now))
	if e.repeats--; e.repeats > 0 {
		t.queue = append(t.queue, e)
	}
	return e.wire
}

// redraw brings the graph in line with a node's new advert.
func (t *Table) redraw(node frame.NodeID, before []frame.Hearing) {
	neighbours := t.Graph[t.Identity.ID]
	t.Graph[node] = t.linksFrom(node)
	for _, h := range slices.Concat(before, t.heardBy(node)) {
		if int(h.From) < len(t.Graph) {
			t.Graph[h.From] = t.linksFrom(h.From)
		}
	}
	t.noteMissing(t.Graph[t.Identity.ID], neighbours, Linked)
	t.noteMissing(neighbours, t.Graph[t.Identity.ID], Unlinked)
	t.changes = append(t.changes, Change{Node: node, Kind: Redrawn})
}

func (t *Table) heardBy(node frame.NodeID) []frame.Hearing {
	if e := t.entries[node]; e != nil {
		return e.heard
	}
	return nil
}

// linksFrom returns a node's links, each as its far end measured it.
func (t *Table) linksFrom(node frame.NodeID) (links []route.Link) {
	for _, neighbour := range t.heardBy(node) {
		if far, listed := t.advertised(node, neighbour.From); listed && neighbour.From != node {
			links = append(links, join(neighbour, far))
		}
	}
	return links
}

// advertised returns what one node's advert says of the frames from another.
func (t *Table) advertised(from, to frame.NodeID) (hearing frame.Hearing, listed bool) {
	heard := t.heardBy(to)
	i, listed := slices.BinarySearchFunc(heard, from, func(h frame.Hearing, node frame.NodeID) int { return cmp.Compare(h.From, node) })
	if !listed {
		return frame.Hearing{}, false
	}
	return heard[i], true
}

// Quality returns the share of a node's frames that arrive whole at another, at the basic rate.
// The graph has less where data goes faster, since a quick rate pays even if it loses half.
func (t *Table) Quality(from, to frame.NodeID) float64 {
	hearing, _ := t.advertised(from, to)
	return toShare(hearing.Whole)
}

// join makes a link of what its two ends say. The sender can only lower the share that the far end measured.
func join(near, far frame.Hearing) route.Link {
	link := route.Link{To: near.From, Data: toShare(far.Whole), Control: toShare(max(far.Headers, far.Whole))}
	if near.Passage.Microseconds > 0 {
		link.Data, link.Medium = min(link.Data, toShare(near.Passage.Share)), near.Passage.Link
	}
	// A node with only a cable does not time it, and the way back will do.
	link.Air = time.Duration(cmp.Or(near.Passage.Microseconds, far.Passage.Microseconds)) * time.Microsecond
	return link
}

func (t *Table) noteMissing(links, from []route.Link, kind ChangeKind) {
	for _, link := range links {
		if !slices.ContainsFunc(from, func(other route.Link) bool { return other.To == link.To }) {
			t.changes = append(t.changes, Change{Node: link.To, Kind: kind})
		}
	}
}
