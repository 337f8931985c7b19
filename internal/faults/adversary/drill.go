package adversary

import (
	"fmt"
	"slices"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// Drill is a live node that misbehaves, so that its operator can see the mesh deal with it.
// Unlike a simulated adversary it has no colluders, and learns of flows only as they come.
type Drill struct{ *Node }

// NewDrill returns a node that misbehaves in each way, given as KIND or KIND=RATE.
func NewDrill(config station.Config, kinds []string) (Drill, error) {
	var specs []Spec
	for _, kind := range kinds {
		spec, err := Parse(kind)
		if err != nil {
			return Drill{}, fmt.Errorf("adversary: %w", err)
		}
		specs = append(specs, spec)
	}
	node, err := New(config, &Gang{Members: []frame.Identity{config.Identity}}, specs)
	return Drill{node}, err
}

// Transmit first notes the flows that the node is in, so that it spares its own.
func (d Drill) Transmit(now time.Duration) ([]byte, frame.Class) {
	d.gang.Flows = d.gang.Flows[:0]
	for _, flow := range d.Station.Flows() {
		d.gang.Flows = append(d.gang.Flows, flow.Plan.Flow)
	}
	d.covered = slices.DeleteFunc(d.covered, func(id frame.FlowID) bool {
		return !slices.ContainsFunc(d.gang.Flows, func(flow frame.Flow) bool { return flow.ID() == id })
	})
	return d.Node.Transmit(now)
}
