package sim

import (
	"time"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// Observer is told what happens in a run, in order, and has no effect on it. Each hook may be nil.
type Observer struct {
	// Event gets the events of every node, adversaries too. An error ends the run.
	Event func(at time.Duration, node int, e event.Event) error
	// Checked gets the log evidence that a watcher holds, each time that it has checked a frame.
	Checked func(at time.Duration, watcher, relay int, evidence float64)
	// Sent gets each frame as it leaves its sender, and must neither change nor keep it.
	Sent func(at time.Duration, node int, wire []byte)
	// Heard gets each frame as it reaches a node, and must neither change nor keep it.
	Heard func(at time.Duration, node int, wire []byte, damaged bool)
}

func (r *run) observeEvent(node int, e event.Event) error {
	if !r.begun {
		return nil
	}
	for _, o := range r.Observers {
		if o.Event == nil {
			continue
		}
		if err := o.Event(r.elapsed(), node, e); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) observeChecks(watcher int) func(frame.NodeID, float64) {
	if len(r.Observers) == 0 {
		return nil
	}
	return func(relay frame.NodeID, evidence float64) {
		for _, o := range r.Observers {
			if o.Checked != nil {
				o.Checked(r.elapsed(), watcher, int(relay), evidence)
			}
		}
	}
}

func (r *run) observeSent(t transmission) {
	for _, o := range r.Observers {
		if o.Sent != nil {
			o.Sent(r.elapsed(), t.sender.index, t.wire)
		}
	}
}

// Graph returns the delivery ratios that the nodes of a run on this mesh would route by.
func Graph(mesh *topology.Mesh, noise *noise.Noise, format *frame.Format) route.Graph {
	return newLinks(&Scenario{Mesh: mesh, Noise: noise}, format).graph
}
