package node

import (
	"fmt"
	"slices"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

const (
	// A link takes a few probes to come up, so trouble with one counts only once it has lasted for both of these.
	minPatience   = 6 * time.Second
	patienceSlots = 1000 // five probes

	stateHold = 5 * upkeepTime / 2 // of a warning whose cause is looked for at each upkeep
	eventHold = time.Minute        // of one whose cause shows only while data moves
)

// symptom is a warning that may yet turn out to be nothing.
type symptom struct {
	about topic
	text  string
}

// diagnosis is what diagnose remembers from one upkeep to the next.
type diagnosis struct {
	since        map[symptom]time.Time // for those that have shown at each upkeep from then on
	unreadableAt time.Time
	refused      int64
}

// diagnose turns what the link and the station have seen into warnings.
func (n *Node) diagnose(now time.Time) {
	patience := max(minPatience, patienceSlots*station.AirTime(frame.Size, n.pace.rate))
	for _, l := range n.links {
		if attached, ok := l.(*link.Attached); ok {
			for _, text := range attached.Warnings() {
				n.warnings.raise(now, stateHold, interfaceTopic, text)
			}
		}
	}
	if refused := n.counters.FramesRefused.Load(); refused > n.diagnosis.refused {
		n.diagnosis.refused = refused
		n.warnings.raise(now, eventHold, queueTopic, "the interface's queue is full, and its driver refuses frames; lower rate in the node's file")
	}
	trouble := n.station.Trouble(n.now())
	for _, id := range trouble.Strangers {
		n.warnings.raise(now, patience, strangerTopic, n.describeStranger(id))
	}
	for _, text := range n.describeFormats(trouble) {
		n.warnings.raise(now, patience, formatTopic, text)
	}
	if trouble.Unreadable > 0 {
		n.diagnosis.unreadableAt = now
	}
	since := make(map[symptom]time.Time)
	for _, s := range n.symptoms(trouble, now.Sub(n.diagnosis.unreadableAt) < patience/2) {
		if since[s] = n.diagnosis.since[s]; since[s].IsZero() {
			since[s] = now
		}
		if now.Sub(since[s]) >= patience {
			n.warnings.raise(now, stateHold, s.about, s.text)
		}
	}
	n.diagnosis.since = since
}

// describeFormats names the nodes that have signed frames of another format.
func (n *Node) describeFormats(trouble station.Trouble) (texts []string) {
	const advice = "give all nodes the same roster"
	own := n.members.Frames.Family()
	for _, dialect := range trouble.Dialects {
		if theirs := dialect.Options.Family(); theirs != own {
			texts = append(texts, fmt.Sprintf("%s sends in another frame format (%s) than this node (%s); %s", n.members.Name(dialect.Signer), theirs, own, advice))
		}
	}
	for _, id := range trouble.Misfits {
		texts = append(texts, fmt.Sprintf("%s sends in another frame format, since its roster has another frame_size, parity, header_ber, delta or delta_sample; %s",
			n.members.Name(id), advice))
	}
	return texts
}

// describeStranger says "claims", since nothing vouches for the ID.
func (n *Node) describeStranger(id frame.NodeID) string {
	member, listed := n.members.ByID(id)
	switch {
	case !listed:
		return fmt.Sprintf("a node in range claims the id %d, which the roster lacks; if it is yours, list it under that id, and give all nodes the same roster", id)
	case id == n.self.ID:
		return fmt.Sprintf("a node in range claims this node's id, %d, with another key; if it is yours, give it an id of its own, and all nodes the same roster", id)
	}
	return fmt.Sprintf("a node in range claims the id %d of %s, with a key that is not the roster's; "+
		"compare the roster with what awdog keygen --public prints there, and give all nodes the same roster", id, member.Name)
}

func (n *Node) symptoms(trouble station.Trouble, unreadable bool) (symptoms []symptom) {
	const sameFormat = "give all nodes the same version, frame_size, parity, header_ber, delta and delta_sample in their rosters"
	// Where frames can be damaged, some are always unreadable. That means something only if no others arrive.
	damages := slices.ContainsFunc(n.config.links(), func(l LinkConfig) bool { return l.kind() != UDP })
	switch {
	case unreadable && (trouble.Heard == 0 || !damages):
		symptoms = append(symptoms, symptom{formatTopic, "frames arrive that cannot be read, as those of another frame format; " + sameFormat})
	case trouble.Heard == 0:
		symptoms = append(symptoms, symptom{neighbourTopic, "no node of the roster is heard; check that one runs in range, " +
			"on the same channel or address, that no firewall drops its frames, and that its link is not one-way"})
	}
	for _, id := range trouble.NeverWhole {
		symptoms = append(symptoms, symptom{formatTopic,
			fmt.Sprintf("no frame from %s arrives whole; unless its link is that noisy, it has another frame format, so %s", n.members.Name(id), sameFormat)})
	}
	for _, id := range trouble.Deaf {
		symptoms = append(symptoms, symptom{neighbourTopic, fmt.Sprintf("the link from %s is one-way, since it does not hear this node; "+
			"check that its roster has this node's id and key, its firewall, and this node's antenna and power", n.members.Name(id))})
	}
	return symptoms
}

// warnOfNoListener returns what to call when a stream's datagram finds its port closed.
func (n *Node) warnOfNoListener(s Stream) func() {
	text := fmt.Sprintf("nobody listens at %s, so the datagrams of %s are lost; start the program that takes them, or correct deliver", s.Deliver, input.Quote(s.Name))
	return func() { n.warnings.raise(time.Now(), eventHold, streamTopic, text) }
}
