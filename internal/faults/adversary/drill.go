package adversary

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

// boast is the kind that lies about its links. Only live nodes tell each other of those.
const boast = "boast"

// Drill is a live node that misbehaves, so that its operator can see the mesh deal with it.
type Drill struct {
	*Node
	boasts bool
}

// DrillKinds returns the names of the ways in which a live node can misbehave.
func DrillKinds() []string { return append(Kinds(), boast) }

// NewDrill returns a node that misbehaves in each way, given as KIND or KIND=RATE. It has no colluders.
func NewDrill(config engine.Config, kinds []string) (*Drill, error) {
	d := new(Drill)
	var specs []Spec
	for _, kind := range kinds {
		if strings.EqualFold(kind, boast) {
			d.boasts = true
			continue
		}
		spec, err := Parse(kind)
		if err != nil {
			return nil, fmt.Errorf("adversary: %w", err)
		}
		specs = append(specs, spec)
	}
	var err error
	d.Node, err = New(config, &Gang{Members: []frame.Identity{config.Identity}}, specs)
	return d, err
}

// Survey notes the flows that the node is in, so that it spares its own.
func (d *Drill) Survey() {
	d.gang.Flows = nil
	for _, flow := range d.Flows() {
		d.gang.Flows = append(d.gang.Flows, flow.Plan.Flow)
	}
	d.covered = slices.DeleteFunc(d.covered, func(id frame.FlowID) bool {
		return !slices.ContainsFunc(d.gang.Flows, func(flow frame.Flow) bool { return flow.ID() == id })
	})
}

// Advertise returns what goes on the air in place of a probe or an advert. One
// that boasts claims to hear every node perfectly, and passes on nobody else's adverts.
func (d *Drill) Advertise(wire []byte) []byte {
	if !d.boasts || frame.IsData(wire) {
		return wire
	}
	control, err := d.Format.DecodeControl(wire)
	if err != nil || control.Signer != d.Identity.ID {
		return nil
	}
	advert := control.Message.(*frame.Advert)
	var claimed []frame.NodeID
	for _, h := range advert.Heard {
		claimed = append(claimed, h.From)
	}
	for node := frame.NodeID(0); len(claimed) < frame.MaxMembers; node++ {
		if !slices.Contains(claimed, node) {
			claimed = append(claimed, node)
		}
	}
	slices.Sort(claimed)
	advert.Heard = nil
	for _, node := range claimed {
		advert.Heard = append(advert.Heard, frame.Hearing{From: node, Whole: 255, Headers: 255})
	}
	return d.Format.EncodeControl(frame.NewControl(d.Identity, advert))
}
