package forward

import (
	"slices"

	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/route"
)

// screen reports whether an input is as good as the plan and the manifests can tell.
func (g *Generation) screen(in *input) bool {
	plan := g.Flow.Plan
	if plan.Mode == frame.Plain {
		return g.isOriginal(in.packet)
	}
	if plan.Mode.Mixes() && !g.citesOnlyParents(in) {
		return false
	}
	expected, known := g.expectedFingerprint(in.packet)
	if g.hasStrayColumns(in.packet) || known && g.Flow.screenKey.Fingerprint(in.packet) != expected {
		if plan.Hunt {
			g.Flow.owner.Polluted(g, in.header)
		}
		return false
	}
	// Without fingerprints, what came under an earlier plan may be what ended it.
	return known || in.header.Epoch == plan.Epoch
}

// expectedFingerprint returns what a clean packet with this coding vector has under the plan's
// screening key. It is known only if every source's manifest has fingerprints.
func (g *Generation) expectedFingerprint(packet frame.Packet) (expected frame.Fingerprint, known bool) {
	for source, manifest := range g.Manifests {
		first, count := g.Columns(source)
		if count > 0 && len(manifest.Fingerprints) != count {
			return frame.Fingerprint{}, false
		}
		for k := range count {
			expected.Add(packet.Vector()[first+k], manifest.Fingerprints[k])
		}
	}
	return expected, true
}

// hasStrayColumns reports whether a packet claims to mix packets that no source sent.
func (g *Generation) hasStrayColumns(packet frame.Packet) bool {
	stray := rlnc.Vector(packet)
	for source := range g.Manifests {
		first, count := g.Columns(source)
		clear(stray[first : first+count])
	}
	return stray != rlnc.Vector{}
}

// citesOnlyParents reports whether a frame mixes only what its sender's parents sent,
// or only its sender's own data. Anything else could not be checked by anyone.
func (g *Generation) citesOnlyParents(in *input) bool {
	if len(in.header.Inputs) > 0 {
		return !slices.ContainsFunc(in.header.Inputs, func(c frame.Citation) bool {
			return !slices.ContainsFunc(g.Flow.Lanes, func(lane route.Lane) bool { return lane.MayFeed(c.Sender, in.header.Sender) })
		})
	}
	source := slices.Index(g.Flow.Plan.Flow.Sources, in.header.Sender)
	if source < 0 {
		return false
	}
	others := rlnc.Vector(in.packet)
	first, count := g.Columns(source)
	clear(others[first : first+count])
	return others == rlnc.Vector{}
}

// isOriginal reports whether a packet is one whose digest its source signed.
func (g *Generation) isOriginal(packet frame.Packet) bool {
	column := slices.Index(packet.Vector(), 1)
	for source, manifest := range g.Manifests {
		if first, count := g.Columns(source); column >= first && column < first+count {
			return g.Flow.originalDigest(source, g.Index, packet) == manifest.Digests[column-first]
		}
	}
	return false
}
