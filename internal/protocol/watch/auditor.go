package watch

import (
	"errors"
	"slices"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/trust"
)

// maxFollowed is how many of other nodes' challenges an auditor follows at once.
const maxFollowed = 64

// Auditor watches every relay that it hears, as a node under the full defence
// does, and never sends. Since it cannot challenge, inference gives it alarms and no more.
// It can start in mid-flow where frames are coded. Lean ones it can read only once it has heard their plan.
type Auditor struct {
	roster   frame.Roster
	roots    frame.Roots
	format   *frame.Format
	checker  *checker
	notices  reliable.Bystander
	flows    knownFlows
	memory   *memory
	followed []dossier

	convicted, alarmed map[frame.NodeID]bool
}

// Finding is what an auditor made of one frame.
type Finding struct {
	Class   frame.Class // NoFrame if it could not be read
	Damaged bool        // by the frame's own codes and digest
	Exact   bool        // a data frame or a probe whose packet is known exactly
	// Unplanned means a lean data frame of a flow whose plan the auditor has not heard.
	Unplanned bool

	// The rest is set only if Authentic.
	Authentic bool
	Signer    frame.NodeID
	Mix       bool // a relay's frame, heard for the first time
	Checked   bool // the mix was held against its inputs, by proof or by inference
	Unheard   bool // the mix cites a frame that the auditor has not heard

	Convicted  *event.Convicted // By is the relay itself where the auditor found the proof
	Suspected  bool             // inference has just passed its threshold against the signer
	Accusation *frame.Accusation
}

// Anyone is a roster that takes every signature on trust.
type Anyone struct{}

// Verify implements [frame.Roster].
func (Anyone) Verify(frame.NodeID, []byte, frame.Signature) bool { return true }

// NewAuditor returns an auditor whose inference suspects an honest relay with probability at most alpha.
func NewAuditor(roster frame.Roster, format *frame.Format, alpha float64) (*Auditor, error) {
	checker, err := newChecker(trust.Full, alpha, format)
	if err != nil {
		return nil, err
	}
	return &Auditor{
		roster: roster, format: format, checker: checker, memory: newMemory(),
		convicted: make(map[frame.NodeID]bool), alarmed: make(map[frame.NodeID]bool),
	}, nil
}

// Receive handles bytes from the air, damaged or not. It neither keeps nor changes them.
func (a *Auditor) Receive(wire []byte) Finding {
	var heard frame.Heard
	if err := a.format.Parse(&heard, wire); err != nil {
		garbled := errors.Is(err, frame.ErrGarbled)
		if garbled && heard.Class == frame.DataFrame {
			a.checker.noise.Garbled()
		}
		return Finding{Damaged: garbled}
	}
	f := Finding{Class: heard.Class, Damaged: !heard.Undamaged()}
	if heard.Class == frame.ControlFrame {
		a.takeControl(&f, heard.Control)
	} else {
		a.takeData(&f, &heard)
	}
	return f
}

func (a *Auditor) takeData(f *Finding, heard *frame.Heard) {
	var id frame.ID
	authenticate := func() bool {
		id = heard.Header.ID()
		f.Authentic = a.memory.frames[id] != nil || a.roots.Authentic(&heard.Header, a.roster)
		return f.Authentic
	}
	if a.format.Lean() && f.Class == frame.DataFrame {
		f.Unplanned = !a.flows.expand(heard, authenticate)
	} else {
		authenticate()
	}
	data, exact := heard.Data()
	// A lean frame has only its signature to show that it is whole.
	if f.Exact = exact && (f.Authentic || !a.format.Lean()); !f.Authentic {
		return
	}
	kept, earlier := &trust.Copy{Data: *data, Exact: exact}, a.memory.frames[id]
	f.Signer = data.Sender
	if f.Class == frame.ProbeFrame {
		return
	}
	// Only an exact copy replaces a damaged one.
	if earlier != nil && (earlier.Exact || !exact) {
		return
	}
	f.Mix = earlier == nil && len(data.Inputs) > 0
	if f.Mix && a.mayBeMisread(kept) {
		f.Unheard = true
		a.memory.keep(id, kept)
		return
	}
	if found := a.checker.checkAlone(kept); found.proof != nil {
		f.Checked = f.Mix
		a.prove(f, found.proof, found.lie)
		return
	}
	a.checker.gauge(kept, heard.Damage)
	if f.Mix {
		a.checkMix(f, kept)
	}
	a.memory.keep(id, kept)
}

// mayBeMisread reports whether nothing shows that a lean mix was expanded with the right plan and
// frame size. With the wrong ones it would seem to lie. A signature shows it, and so does a citation that fits.
func (a *Auditor) mayBeMisread(mix *trust.Copy) bool {
	if _, unsigned := a.roster.(Anyone); !unsigned || !a.format.Lean() {
		return false
	}
	return !slices.ContainsFunc(a.memory.cited(&mix.Header), func(input *trust.Copy) bool { return input != nil })
}

func (a *Auditor) checkMix(f *Finding, heard *trust.Copy) {
	inputs := a.memory.cited(&heard.Header)
	found := a.checker.checkMix(heard, inputs)
	f.Checked, f.Unheard = found.checked, slices.Contains(inputs, nil)
	if found.proof != nil {
		a.prove(f, found.proof, found.lie)
	} else if found.alarm && !a.alarmed[heard.Sender] {
		f.Suspected, a.alarmed[heard.Sender] = true, true
	}
}

func (a *Auditor) takeControl(f *Finding, control *frame.Control) {
	if !control.Authentic(a.roster) {
		return
	}
	f.Authentic, f.Signer = true, control.Signer
	if part, ok := control.Message.(*frame.Part); ok {
		a.takeNotice(f, a.notices.TakePart(control.Signer, part))
	}
}

func (a *Auditor) takeNotice(f *Finding, notice frame.Notice) {
	switch notice := notice.(type) {
	case *frame.Plan:
		a.flows.takePlan(f.Signer, notice)
	case *frame.Manifest:
		a.flows.takeManifest(f.Signer, notice)
	case *frame.Proof:
		if lie := trust.Verify(notice, a.roster, notice.PacketSize()); lie != trust.NoLie {
			a.convict(f, &event.Convicted{Relay: notice.Accused.Sender, By: f.Signer, Proof: notice, Lie: lie})
		}
	case *frame.Accusation:
		f.Accusation = notice
	case *frame.Challenge:
		if notice.Header.Authentic(a.roster) {
			d := newDossier(&notice.Header, a.memory.cited(&notice.Header))
			a.followed = append(a.followed, d)
			a.followed = slices.Delete(a.followed, 0, max(0, len(a.followed)-maxFollowed))
			a.settle(f, d)
		}
	case *frame.Exhibit:
		for _, d := range a.followed {
			if d.header.Sender == f.Signer && d.add(notice, a.format) {
				a.settle(f, d)
			}
		}
	}
}

func (a *Auditor) settle(f *Finding, d dossier) {
	if proof, lie := trust.Shown(d.header, d.inputs); proof != nil {
		a.prove(f, proof, lie)
	}
}

// prove names the relay as the finder, which no node's proof does.
func (a *Auditor) prove(f *Finding, proof *frame.Proof, lie trust.Lie) {
	relay := proof.Accused.Sender
	proof.Finder = relay
	a.convict(f, &event.Convicted{Relay: relay, By: relay, Proof: proof, Lie: lie})
}

func (a *Auditor) convict(f *Finding, verdict *event.Convicted) {
	if !a.convicted[verdict.Relay] {
		f.Convicted, a.convicted[verdict.Relay] = verdict, true
	}
}
