package web

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/tools/audit"
	"example.com/awdog/internal/tools/report"
)

const (
	askEvery   = time.Second
	answerTime = 5 * time.Second
	maxRates   = 600 // ten minutes of them
)

// watcher follows one node. A view that it has published is never changed, so requests need no lock.
type watcher struct {
	client node.Client
	latest atomic.Pointer[report.NodeView]
}

func newWatcher(config node.Config) *watcher {
	w := &watcher{client: node.Client{StateDir: config.State}}
	w.latest.Store(&report.NodeView{Roster: config.Roster})
	return w
}

func (w *watcher) view() report.NodeView { return *w.latest.Load() }

func (w *watcher) run(ctx context.Context) {
	for ctx.Err() == nil {
		view := w.view()
		if status, err := w.ask(ctx); err != nil {
			view.Failure = err
		} else {
			view = next(view, status, time.Now())
		}
		w.latest.Store(&view)
		// The pause follows the answer, however late that was. Over a shorter time one frame would look like a burst.
		select {
		case <-time.After(askEvery):
		case <-ctx.Done():
		}
	}
}

func (w *watcher) ask(ctx context.Context) (node.Status, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, answerTime, fmt.Errorf("the node did not answer within %v", answerTime))
	defer cancel()
	return w.client.Status(ctx)
}

// next returns the view that follows from a new status.
func next(last report.NodeView, status node.Status, now time.Time) report.NodeView {
	view := report.NodeView{Status: status, At: now, Roster: last.Roster, Rates: last.Rates, Proofs: checkProofs(last, status.Convicted)}
	sent, heard := status.Traffic.BytesSent-last.Status.Traffic.BytesSent, status.Traffic.BytesHeard-last.Status.Traffic.BytesHeard
	// The counters start over with the node, and its start is known only to the second.
	sameRun := status.Started.Equal(last.Status.Started) && sent >= 0 && heard >= 0
	if seconds := now.Sub(last.At).Seconds(); sameRun && last.Failure == nil && seconds > 0 {
		rate := report.Rate{From: last.At, Until: now, Sent: 8 * float64(sent) / seconds, Heard: 8 * float64(heard) / seconds}
		view.Rates = slices.Concat(last.Rates[max(0, len(last.Rates)+1-maxRates):], []report.Rate{rate})
	}
	return view
}

// checkProofs checks each conviction's file as awdog verify does. One that held is not checked again.
func checkProofs(last report.NodeView, convicted []node.Verdict) map[string]report.CheckedProof {
	proofs, members := make(map[string]report.CheckedProof), sync.OnceValues(func() (*roster.Roster, error) { return roster.Load(last.Roster) })
	for _, verdict := range convicted {
		checked := last.Proofs[verdict.Node]
		held := checked.Explanation != nil && checked.Explanation.Valid && slices.Contains(last.Status.Convicted, verdict)
		if !held {
			checked.Explanation, checked.Failure = explain(verdict.Proof, members)
		}
		proofs[verdict.Node] = checked
	}
	return proofs
}

func explain(path string, members func() (*roster.Roster, error)) (*audit.Explanation, error) {
	if path == "" {
		return nil, errors.New("the node has not been able to save it in a file")
	}
	nodes, err := members()
	if err != nil {
		return nil, err
	}
	proof, err := prooffile.Load(path)
	if err != nil {
		return nil, err
	}
	return audit.Explain(proof, nodes), nil
}
