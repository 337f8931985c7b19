package engine

import (
	"bytes"
	"errors"
	"slices"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/trust"
)

// maxFollowed is how many of other nodes' challenges a listener follows at once.
const maxFollowed = 64

// Listener watches every relay that it hears, as a node under the full defence
// does, and never sends. It needs no plan, so it can start in mid-flow. Since it
// cannot challenge, inference gives it suspects and no more.
type Listener struct {
	roster  frame.Roster
	format  *frame.Format
	watcher *trust.Watcher
	noise   trust.Noise
	notices reliable.Bystander
	memory  *memory
	inquiry inquiry

	convicted, suspected map[frame.NodeID]bool
}

// Heard is what a listener made of one frame.
type Heard struct {
	Kind    HeardKind
	Damaged bool // by the frame's own codes and digest
	Exact   bool // a data frame or a probe whose packet is known exactly

	// The rest is set only if Authentic.
	Authentic bool
	Signer    frame.NodeID
	Mix       bool // a relay's frame, heard for the first time
	Checked   bool // the mix was held against its inputs, by proof or by inference
	Unheard   bool // the mix cites a frame that the listener has not heard

	Convicted  *Convicted // By is the relay itself where the listener found the proof
	Suspected  bool       // inference has just passed its threshold against the signer
	Accusation *frame.Accusation
}

// HeardKind tells frames apart.
type HeardKind uint8

// The kinds.
const (
	HeardUnreadable HeardKind = iota
	HeardData
	HeardProbe
	HeardControl
)

// NewListener returns a listener whose inference suspects an honest relay with probability at most alpha.
func NewListener(roster frame.Roster, format *frame.Format, alpha float64) (*Listener, error) {
	watcher, err := trust.NewWatcher(alpha, format)
	if err != nil {
		return nil, err
	}
	return &Listener{
		roster: roster, format: format, watcher: watcher, memory: newMemory(),
		convicted: make(map[frame.NodeID]bool), suspected: make(map[frame.NodeID]bool),
	}, nil
}

// Receive handles bytes from the air, damaged or not. It neither keeps nor changes them.
func (l *Listener) Receive(wire []byte) Heard {
	if frame.IsData(wire) {
		return l.receiveData(wire)
	}
	control, err := l.format.DecodeControl(wire)
	if err != nil {
		return Heard{Damaged: errors.Is(err, frame.ErrGarbled)}
	}
	h := Heard{Kind: HeardControl, Damaged: !bytes.Equal(l.format.EncodeControl(control), wire)}
	if h.Authentic = control.Authentic(l.roster); !h.Authentic {
		return h
	}
	h.Signer = control.Signer
	if part, ok := control.Message.(*frame.Part); ok {
		l.receiveNotice(&h, l.notices.TakePart(control.Signer, part))
	}
	return h
}

func (l *Listener) receiveData(wire []byte) Heard {
	header, damage, err := l.format.DecodeHeader(wire)
	if errors.Is(err, frame.ErrGarbled) {
		l.noise.Garbled()
		return Heard{Damaged: true}
	}
	if err != nil {
		return Heard{}
	}
	heard := &trust.Copy{Data: frame.Data{Header: *header}}
	heard.Packet, heard.Exact = l.format.DecodePacket(wire, header)
	h := Heard{Kind: HeardData, Exact: heard.Exact, Damaged: !heard.Exact || !bytes.Equal(l.format.Encode(&heard.Data), wire)}
	if header.IsProbe() {
		h.Kind = HeardProbe
	}
	id := header.ID()
	earlier := l.memory.frames[id]
	if h.Authentic = earlier != nil || header.Authentic(l.roster); !h.Authentic {
		return h
	}
	h.Signer = header.Sender
	if h.Kind == HeardProbe || earlier != nil && (earlier.Exact || !heard.Exact) {
		return h
	}
	h.Mix = earlier == nil && len(header.Inputs) > 0
	if heard.Exact && !trust.Consistent(&heard.Data) {
		h.Checked = h.Mix
		l.prove(&h, &frame.Proof{Accused: heard.Data}, trust.OwnFingerprint)
		return h
	}
	heard.BER = l.noise.Estimate(header.Sender, damage)
	if h.Mix {
		l.watch(&h, heard)
	}
	l.memory.keep(id, heard)
	return h
}

// watch is a node's watch, without the challenge.
func (l *Listener) watch(h *Heard, heard *trust.Copy) {
	relay, copies := heard.Sender, citedIn(l.memory.frames, &heard.Header)
	checked, inferred := weighMix(l.watcher, Full, heard, copies)
	h.Checked, h.Unheard = checked || inferred, slices.Contains(copies, nil)
	if proof, lie := trust.Examine(&heard.Header, exactOf(copies)); proof != nil {
		l.prove(h, proof, lie)
	} else if inferred && l.watcher.Alarmed(relay) && !l.suspected[relay] {
		h.Suspected, l.suspected[relay] = true, true
	}
}

func (l *Listener) receiveNotice(h *Heard, notice frame.Notice) {
	switch notice := notice.(type) {
	case *frame.Proof:
		if lie := trust.Verify(notice, l.roster, l.format.PacketSize()); lie != trust.NoLie {
			l.convict(h, &Convicted{Relay: notice.Accused.Sender, By: h.Signer, Proof: notice, Lie: lie})
		}
	case *frame.Accusation:
		h.Accusation = notice
	case *frame.Challenge:
		if header := &notice.Header; header.Authentic(l.roster) {
			c := &challenge{header: header, inputs: exactOf(citedIn(l.memory.frames, header))}
			l.inquiry.open = append(l.inquiry.open, c)
			l.inquiry.open = slices.Delete(l.inquiry.open, 0, max(0, len(l.inquiry.open)-maxFollowed))
			l.weigh(h, c)
		}
	case *frame.Exhibit:
		if len(notice.Packet) != l.format.PacketSize() || !notice.Covers(notice.Packet) {
			return
		}
		for _, c := range l.inquiry.open {
			if c.header.Sender == h.Signer && trust.Place(c.header, c.inputs, &notice.Data) {
				l.weigh(h, c)
			}
		}
	}
}

func (l *Listener) weigh(h *Heard, c *challenge) {
	if proof, lie := trust.Shown(c.header, c.inputs); proof != nil {
		l.prove(h, proof, lie)
	}
}

// prove names the relay as the finder, which no node's proof does.
func (l *Listener) prove(h *Heard, proof *frame.Proof, lie trust.Lie) {
	relay := proof.Accused.Sender
	proof.Finder = relay
	l.convict(h, &Convicted{Relay: relay, By: relay, Proof: proof, Lie: lie})
}

func (l *Listener) convict(h *Heard, verdict *Convicted) {
	if !l.convicted[verdict.Relay] {
		h.Convicted, l.convicted[verdict.Relay] = verdict, true
	}
}
