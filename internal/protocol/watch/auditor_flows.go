package watch

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
)

const (
	maxKnownFlows = 1024
	// maxNamesakes is how many flows of one lead may have the same tag. Each costs a frame one more signature check.
	maxNamesakes = 2
)

// knownFlows is what an auditor has learnt from plans, since a lean frame cannot be read without.
// The flow that was last of use comes last.
type knownFlows []*knownFlow

type knownFlow struct {
	sources []frame.NodeID // the lead first
	context frame.Context
}

func (f *knownFlow) lead() frame.NodeID { return f.sources[0] }

func (k *knownFlows) takePlan(origin frame.NodeID, plan *frame.Plan) {
	// Anybody else could make a flow's frames unreadable with a plan of a distant epoch.
	if origin != plan.Flow.Lead() {
		return
	}
	context := plan.Flow.Context()
	context.Epoch, context.Generation = plan.Epoch, plan.Base
	flows, namesakes := *k, 0
	for i := len(flows) - 1; i >= 0; i-- {
		f := flows[i]
		if f.lead() != origin || f.context.Flow.Tag() != context.Flow.Tag() {
			continue
		}
		if f.context.Flow == context.Flow && f.context.Tail == context.Tail {
			flows = slices.Delete(flows, i, i+1)
		} else if namesakes++; namesakes >= maxNamesakes {
			flows = slices.Delete(flows, i, i+1)
		}
	}
	*k = reliable.Shed(append(flows, &knownFlow{plan.Flow.Sources, context}), maxKnownFlows, (*knownFlow).lead)
}

// takeManifest follows a flow's numbers, through any plans that the capture lacks. It goes by the
// sources alone, or a polluter could lead the auditor away from the numbers in its own frames.
func (k *knownFlows) takeManifest(origin frame.NodeID, manifest *frame.Manifest) {
	for _, f := range *k {
		if f.context.Flow == manifest.Flow && slices.Contains(f.sources, origin) {
			f.context.Round = manifest.Round
		}
	}
}

// expand completes a lean frame's header in each flow that it may belong to, until one is accepted.
// It reports whether there was any such flow.
func (k *knownFlows) expand(heard *frame.Heard, accept func() bool) (planned bool) {
	for i, f := range slices.Backward(*k) {
		if !heard.Expand(f.context) {
			continue
		}
		if planned = true; accept() {
			*k = append(slices.Delete(*k, i, i+1), f)
			break
		}
	}
	return planned
}
