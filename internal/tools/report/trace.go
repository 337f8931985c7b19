package report

import (
	"math"
	"time"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

// Trace gathers what a run's page needs beyond its result, in memory that does not grow with its length.
type Trace struct {
	run    *sim.Scenario
	format *frame.Format

	end       float64 // of the run, in seconds
	watches   map[pair]*watch
	labels    []string // what the page calls each node
	delivered series   // bytes, at all receivers together
	air       air
	// dataFrames has a step for each data frame of each node. The value is the time too, so that thinning keeps the pauses.
	dataFrames []series
}

type pair struct{ watcher, relay int }

// watch is one watcher's evidence against one relay, as powers of ten.
type watch struct {
	pair
	evidence series
	ending   *ending
}

// ending is the verdict that a watcher reached by itself.
type ending struct {
	Kind    string  `json:"kind"`
	Step    int     `json:"n"`
	Seconds float64 `json:"t"`

	detail string    // what the relay did
	lie    trust.Lie // what a proof shows
	sent   int       // the relay's data frames until then
}

// The kinds of ending. The first two are what a conviction gives as its evidence.
const (
	byProof     = "proof"
	byInference = "inference"
	byAvoiding  = "avoided"
)

// air is bytes sent.
type air struct {
	payload, headers, feedback, notices, sensing int64
	byNode                                       []int64
}

// NewTrace returns an empty trace of a run. The run must be given its [Trace.Observer].
func NewTrace(run *sim.Scenario) (*Trace, error) {
	format, err := frame.NewFormat(run.Frames)
	nodes := len(run.Mesh.Names)
	return &Trace{
		run: run, labels: run.Mesh.Labels(), format: format, watches: make(map[pair]*watch),
		air: air{byNode: make([]int64, nodes)}, dataFrames: make([]series, nodes),
	}, err
}

// Observer returns the hooks that fill the trace.
func (t *Trace) Observer() sim.Observer {
	return sim.Observer{Event: t.event, Checked: t.checked, Sent: t.sent}
}

func (t *Trace) watch(watcher, relay int) *watch {
	key := pair{watcher, relay}
	if t.watches[key] == nil {
		t.watches[key] = &watch{pair: key}
	}
	return t.watches[key]
}

func (t *Trace) checked(at time.Duration, watcher, relay int, evidence float64) {
	t.watch(watcher, relay).evidence.add(at.Seconds(), math.Round(100*evidence/math.Ln10)/100)
}

func (t *Trace) event(at time.Duration, node int, e event.Event) error {
	t.end = at.Seconds()
	switch e := e.(type) {
	case event.Delivered:
		total := float64(len(e.Data))
		if len(t.delivered) > 0 {
			total += t.delivered[len(t.delivered)-1].Value
		}
		t.delivered.add(t.end, total)
	case event.Convicted:
		if int(e.By) == node {
			t.finish(node, int(e.Relay), ending{Kind: e.Evidence(), detail: e.Detail(), lie: e.Lie})
		}
	case event.Avoided:
		t.finish(node, int(e.Relay), ending{Kind: byAvoiding, detail: e.Detail()})
	}
	return nil
}

// finish ends a watch now.
func (t *Trace) finish(watcher, relay int, e ending) {
	w := t.watch(watcher, relay)
	e.Seconds, e.Step, e.sent = t.end, w.evidence.steps(), t.dataFrames[relay].steps()
	w.ending = &e
}

func (t *Trace) sent(at time.Duration, node int, wire []byte) {
	t.end = at.Seconds()
	bytes := int64(len(wire))
	t.air.byNode[node] += bytes
	var sent frame.Heard
	err := t.format.Parse(&sent, wire)
	if sent.Class == frame.DataFrame {
		t.dataFrames[node].add(t.end, t.end)
		payload := int64(sent.PayloadSent())
		t.air.payload, t.air.headers = t.air.payload+payload, t.air.headers+bytes-payload
		return
	}
	if err == nil && sent.Class == frame.ProbeFrame {
		t.air.sensing += bytes
		return
	}
	if err == nil {
		switch sent.Control.Message.(type) {
		case *frame.Poll, *frame.Status:
			t.air.feedback += bytes
			return
		case *frame.Advert, *frame.Hello:
			t.air.sensing += bytes
			return
		}
	}
	t.air.notices += bytes
}
