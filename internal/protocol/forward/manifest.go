package forward

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// Fits reports whether a manifest describes what the flow's source-th source can have sent.
// All that indexes a packet by a manifest relies on this.
func (f *Forwarder) Fits(source int, manifest *frame.Manifest) bool {
	_, columns := f.Plan.Flow.Columns(source)
	if int64(manifest.Length) > int64(columns*f.node.Format.Capacity(manifest.Roomy)) {
		return false
	}
	if manifest.Roomy && !f.node.Format.HasBursts() {
		return false
	}
	// Nodes of the first release know no lone packets, and version 1 has to be the same for all.
	if manifest.Lone != nil {
		return f.node.Format.Version2()
	}
	packets := f.node.Format.Packets(int(manifest.Length), manifest.Roomy)
	if f.Plan.Mode == frame.Plain {
		return len(manifest.Digests) == packets
	}
	return len(manifest.Fingerprints) == 0 || len(manifest.Fingerprints) == packets
}

// AddManifest files a manifest that Fits, and reports whether it is news. [Forwarder.Screen] then acts on it.
func (f *Forwarder) AddManifest(source int, manifest *frame.Manifest) bool {
	// A source ends once. What it signs beyond that must not count as the end of another source.
	if f.endedBefore(source, manifest.Generation) {
		return false
	}
	if manifest.Last && f.ends[source] < 0 {
		f.ends[source] = int64(manifest.Generation)
	}
	g := f.open(manifest.Generation)
	// The first manifest under a plan stands, since inputs may have been screened by it.
	if g == nil || g.Manifests[source] != nil {
		return false
	}
	g.Manifests[source] = manifest
	return true
}

// Screen takes up the waiting inputs of each generation whose manifests are all here.
func (f *Forwarder) Screen() {
	// Screening can lead to a verdict, and that to a plan which retires generations.
	for _, g := range slices.Clone(f.generations) {
		g.prepare()
	}
}

// Holding returns the sources whose manifest of a generation is here, and those all of whose packets
// are here or, as far as this node has been told, further along a lane.
func (f *Forwarder) Holding(lane int, generation uint32) (manifests, packets frame.Set) {
	g := f.Find(generation)
	for source := range f.ends {
		if f.endedBefore(source, generation) || g != nil && g.Manifests[source] != nil {
			manifests.Add(source)
		}
	}
	if g == nil || !g.ready {
		return manifests, 0
	}
	for _, s := range g.senders {
		if s.role.Index == lane {
			packets = g.whole(s.status())
		}
	}
	return manifests, packets
}

func (f *Forwarder) endedBefore(source int, generation uint32) bool {
	return f.ends[source] >= 0 && f.ends[source] < int64(generation)
}

// Describe adds to a source's own manifest what lets every member screen the packets:
// their digests under a plain plan, and their fingerprints if members may hold some from an earlier plan.
func (f *Forwarder) Describe(manifest *frame.Manifest, afterChange bool) {
	generation, plan := manifest.Generation, f.Plan
	switch {
	case plan.Mode == frame.Plain:
		for _, packet := range f.originals(generation) {
			manifest.Digests = append(manifest.Digests, f.originalDigest(f.sourceIndex, generation, packet))
		}
	case plan.Mode.Mixes() && f.node.Defence.FallsBack() && afterChange:
		for _, packet := range f.originals(generation) {
			manifest.Fingerprints = append(manifest.Fingerprints, f.screenKey.Fingerprint(packet))
		}
	}
}

// originals returns this source's packets of a generation, unmixed.
func (f *Forwarder) originals(generation uint32) (packets []frame.Packet) {
	for column, payload := range f.owner.Originals(generation) {
		packets = append(packets, unmixed(make(frame.Packet, f.node.Format.PacketSize()), column, payload))
	}
	return packets
}

// unmixed turns a packet of zeros into the original of a column.
func unmixed(packet frame.Packet, column int, payload []byte) frame.Packet {
	packet.Vector()[column] = 1
	copy(packet.Payload(), payload)
	return packet
}

func (f *Forwarder) originalDigest(source int, generation uint32, packet frame.Packet) frame.Digest {
	header := frame.Header{Sender: f.Plan.Flow.Sources[source], Round: f.Round(generation)}
	return header.DigestOf(packet)
}
