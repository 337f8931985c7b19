// Package audit runs a passive node over a packet capture.
package audit

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/watch"
)

const (
	// Auditor is the By of what the audit found itself.
	Auditor = "audit"

	alpha = 1e-6
	// maxUnproven bounds the suspicions and the accusations, which cost their makers nothing.
	maxUnproven = 1024
)

// Config is what an audit knows beside the capture.
type Config struct {
	// Roster may be nil. Then no signature is checked, and nobody is convicted.
	Roster *roster.Roster
	// Save, if set, stores a proof as soon as it is found, and returns where.
	Save func(node string, proof *frame.Proof) (path string)
}

type audit struct {
	Config
	reader  *capture.Reader
	formats *formats
	result  Result

	nodes       map[frame.NodeID]*Node
	start       time.Time
	seconds     float64 // from the start to the frame in hand
	exact       int     // packets that matched their digests
	selfDamaged int     // frames without an FCS that their own codes show to be damaged
}

// Run reads a capture to its end. If the file turns out corrupt on the way, it
// returns the results so far as well as the error.
func Run(file io.Reader, config Config) (*Result, error) {
	a := &audit{Config: config, nodes: make(map[frame.NodeID]*Node)}
	a.result = Result{Version: resultVersion, Verified: a.Roster != nil, Convicted: []Finding{}, Suspected: []Finding{}, Accused: []Finding{}}
	var keys frame.Roster = a.Roster
	if a.Roster == nil {
		a.Roster, keys = new(roster.Roster), watch.Anyone{}
	}
	var err error
	if a.formats, err = newFormats(keys, a.Roster.Frames); err != nil {
		return nil, err
	}
	if a.reader, err = capture.NewReader(file); err != nil {
		return nil, err
	}
	a.reader.Decodes = a.formats.decodes
	for {
		switch packet, err := a.reader.Next(); {
		case err == nil:
			a.take(packet)
		case errors.Is(err, io.EOF):
			return a.finish(), nil
		case errors.Is(err, capture.ErrTruncated):
			a.result.Truncated = true
			a.warn("the capture ends in the middle of frame %d; these are the results up to there", a.reader.Frames+1)
			return a.finish(), nil
		case a.reader.Frames == a.reader.Unknown:
			return nil, err
		default:
			a.result.Truncated = true
			a.warn("the capture cannot be read past frame %d; these are the results up to there", a.reader.Frames)
			return a.finish(), err
		}
	}
}

func (a *audit) take(packet capture.Packet) {
	if !packet.At.IsZero() {
		a.start = cmp.Or(a.start, packet.At)
		a.seconds = packet.At.Sub(a.start).Seconds()
	}
	if packet.Wire == nil {
		return
	}
	heard := a.formats.receive(packet.Wire, packet.Check == wifi.Bad)
	if heard.Class == frame.NoFrame && !packet.Sure {
		return
	}
	a.selfDamaged += count(heard.Damaged && packet.Check == wifi.Unchecked)
	a.exact += count(heard.Exact)
	traffic := &a.result.Awdog
	traffic.Frames++
	traffic.Damaged += count(heard.Damaged)
	traffic.Data += count(heard.Class == frame.DataFrame)
	traffic.Probes += count(heard.Class == frame.ProbeFrame)
	traffic.Control += count(heard.Class == frame.ControlFrame)
	switch {
	case heard.Class == frame.NoFrame:
		traffic.Unreadable++
	case heard.Unplanned:
		traffic.Unplanned++
	case !heard.Authentic:
		traffic.Unauthentic++
	default:
		a.credit(heard)
		a.judge(heard)
	}
}

func (a *audit) credit(heard watch.Finding) {
	node := a.nodes[heard.Signer]
	if node == nil {
		node = &Node{Name: a.Roster.Name(heard.Signer), ID: heard.Signer}
		a.nodes[heard.Signer] = node
	}
	node.Frames++
	node.Activity.add(a.seconds)
	node.Mixes += count(heard.Mix)
	node.Checked += count(heard.Checked)
	node.Unheard += count(heard.Unheard)
}

func (a *audit) judge(heard watch.Finding) {
	if heard.Convicted != nil {
		a.convict(heard.Convicted)
	}
	if heard.Suspected {
		a.note(&a.result.Suspected, a.unproven(Auditor, heard.Signer, frame.Inference))
	}
	if heard.Accusation != nil {
		a.note(&a.result.Accused, a.unproven(a.Roster.Name(heard.Signer), heard.Accusation.Relay, heard.Accusation.Grounds))
	}
}

func (a *audit) convict(verdict *event.Convicted) {
	f := Finding{Node: a.Roster.Name(verdict.Relay), By: Auditor, Evidence: verdict.Evidence(), Detail: verdict.Detail(), Frame: a.reader.Frames, Seconds: a.seconds}
	if verdict.By != verdict.Relay {
		f.By = a.Roster.Name(verdict.By)
	}
	if !a.result.Verified {
		f.Evidence = "unverified proof"
		a.note(&a.result.Suspected, f)
		return
	}
	// Each format has an auditor of its own.
	if slices.ContainsFunc(a.result.Convicted, func(old Finding) bool { return old.Node == f.Node }) {
		return
	}
	if a.Save != nil {
		f.Proof = a.Save(f.Node, verdict.Proof)
	}
	a.result.Convicted = append(a.result.Convicted, f)
}

func (a *audit) unproven(by string, relay frame.NodeID, grounds frame.Grounds) Finding {
	return Finding{
		Node: a.Roster.Name(relay), By: by, Evidence: grounds.String(), Detail: event.Avoided{Grounds: grounds}.Detail(),
		Frame: a.reader.Frames, Seconds: a.seconds,
	}
}

// note lists a finding that is no conviction, unless it is a repeat.
func (a *audit) note(list *[]Finding, f Finding) {
	same := func(old Finding) bool { return old.Node == f.Node && old.By == f.By && old.Evidence == f.Evidence }
	if len(*list) == maxUnproven || slices.ContainsFunc(*list, same) {
		return
	}
	if *list = append(*list, f); len(*list) == maxUnproven {
		a.warn("a list of findings without proof is full at %d; later ones are left out", maxUnproven)
	}
}

func (a *audit) finish() *Result {
	r, census := &a.result, a.reader.Census
	r.Frames, r.Snapped, r.Damaged = census.Frames, census.Snapped, census.Wifi.Damaged
	r.setClock(census, a.start)
	// In another mesh's frame format, every data frame looks damaged.
	if a.exact > 0 {
		r.Damaged += a.selfDamaged
	}
	r.Wifi = Wifi{deliveryOf(census.Wifi), census.Wifi}
	r.Nodes = append([]*Node{}, slices.SortedFunc(maps.Values(a.nodes), func(a, b *Node) int { return cmp.Compare(a.ID, b.ID) })...)
	r.Suspected = slices.DeleteFunc(r.Suspected, func(suspect Finding) bool {
		return slices.ContainsFunc(r.Convicted, func(f Finding) bool { return f.Node == suspect.Node })
	})
	a.warnOfGaps(census)
	r.Warnings = append([]string{}, r.Warnings...)
	return r
}

func deliveryOf(census capture.WifiCensus) Delivery {
	switch {
	case census.Damaged+census.SnappedFlagged > 0:
		return Delivers
	case census.Good > 0:
		return NoneSeen
	}
	return Undecidable
}

// warnOfGaps says why "nobody convicted" may mean less than it seems to.
func (a *audit) warnOfGaps(census capture.Census) {
	traffic := a.result.Awdog
	if census.Snapped > 0 {
		a.warn("the snap length cut %d of the frames, which were not checked; capture with tcpdump -s 0", census.Snapped)
	}
	if census.Fragmented > 0 {
		a.warn("IP split %d of awdog's frames, and the capture lacks a fragment of each, so they were not checked", census.Fragmented)
	}
	if census.Unknown > 0 {
		a.warn("the framing of %d of the frames cannot be read", census.Unknown)
	}
	switch {
	case traffic.Frames == 0 && a.result.Verified:
		a.warn("no awdog frame was found, so nothing was checked: %s", census.WhyNoFrames())
	case traffic.Frames == 0:
	case !a.result.Verified:
		a.warn("without --roster no signature is checked, so nobody can be convicted")
	case traffic.Unauthentic > 0 && len(a.nodes) == 0:
		a.warn("no frame is signed by a node of this roster, so nothing was checked; is it this mesh's?")
	}
	if traffic.Unplanned > 0 {
		a.warn("the capture lacks the plan for %d of the data frames, which cannot be read without it and were not checked; "+
			"start the capture before the transfer or the stream", traffic.Unplanned)
	}
	a.warnOfFormats()
}

func (a *audit) warnOfFormats() {
	traffic, mixes, checked := a.result.Awdog, 0, 0
	for _, node := range a.nodes {
		mixes, checked = mixes+node.Mixes, checked+node.Checked
	}
	const needed = "if the mesh sets frame_size, parity, header_ber or delta, its roster is needed"
	switch {
	case a.exact == 0 && traffic.Data+traffic.Probes+traffic.Unreadable > traffic.Unplanned:
		a.warn("no data frame could be read exactly; " + needed)
	case !a.result.Verified && mixes > 0 && checked == 0:
		a.warn("no mix could be checked; " + needed)
	}
	if !a.result.Verified {
		return
	}
	for _, other := range a.formats.listeners[1:] {
		a.warn("some frames are not in the roster's format (%s), and were read in another (%s)", a.Roster.Frames.Family(), other.options.Family())
	}
}

func (a *audit) warn(format string, numbers ...any) {
	a.result.Warnings = append(a.result.Warnings, fmt.Sprintf(format, numbers...))
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}
