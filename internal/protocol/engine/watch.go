package engine

import (
	"bytes"
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// watch checks a relay's frame against what this node knows of its inputs.
func (g *generation) watch(heard *trust.Copy) {
	relay := heard.Sender
	if len(heard.Inputs) == 0 {
		return
	}
	checked, inferred := weighMix(g.watcher, g.Defence, heard, g.cited(&heard.Header))
	if checked || inferred {
		g.countCheck(relay)
	}
	switch {
	case g.Defence.proves() && g.examine(&heard.Header):
	case !inferred || !g.watcher.Alarmed(relay):
	case g.Defence.proves():
		// A forged payload under a true header looks the same, so ask first.
		g.challenge(&heard.Header, true)
	default:
		g.infer(relay)
	}
}

// weighMix runs line 1 on a relay's frame, and reports whether line 2 has an input to check it against.
func weighMix(watcher *trust.Watcher, defence Defence, heard *trust.Copy, copies []*trust.Copy) (checked, inferred bool) {
	exact := exactOf(copies)
	checked = defence.proves() && slices.ContainsFunc(exact, func(input *frame.Data) bool { return input != nil })
	// Under the full defence, inference adds nothing to an exact check.
	return checked, (!defence.proves() || slices.Contains(exact, nil)) && watcher.Judge(heard, copies)
}

func (n *Node) countCheck(relay frame.NodeID) {
	n.checks[relay]++
	if n.Checked != nil {
		n.Checked(relay, n.watcher.Evidence(relay))
	}
}

// examine is line 2 on an authentic header, and reports whether it found fault.
func (g *generation) examine(header *frame.Header) bool {
	copies := g.cited(header)
	if proof, lie := trust.Examine(header, exactOf(copies)); proof != nil {
		g.prove(proof, lie)
		return true
	}
	for i, citation := range header.Inputs {
		if citation.Sender == g.self && copies[i] == nil && !g.amnesiac && !g.purged {
			g.shun(header.Sender, frame.NeverSent)
			return true
		}
	}
	return false
}

// compare is Marti's watchdog: the next hop has to repeat exactly what it was sent.
func (g *generation) compare(heard *trust.Copy) {
	if !g.feeds(g.self, heard.Sender) {
		return
	}
	for _, in := range g.inputs {
		if in.uses > 0 && bytes.Equal(in.packet.Vector(), heard.Packet.Vector()) {
			if g.countCheck(heard.Sender); !bytes.Equal(in.packet, heard.Packet) {
				g.shun(heard.Sender, frame.Altered)
			}
			return
		}
	}
}
