package station

import (
	"errors"
	"time"

	"example.com/awdog/internal/protocol/frame"
)

// Receive handles bytes from the air, damaged or not. It neither keeps nor changes them.
func (s *Station) Receive(now time.Duration, wire []byte) {
	s.advance(now)
	s.flows.Reclaim()
	s.greeting = Greeting{}
	heard := &s.heard
	if err := s.node.Format.Parse(heard, wire); err != nil {
		s.pacer.heard(now, len(wire), 0)
		s.noteUnreadable(wire)
		if heard.Class == frame.DataFrame && errors.Is(err, frame.ErrGarbled) && s.listens() {
			s.watch.Garbled()
		}
		return
	}
	s.pacer.heard(now, len(wire), s.quickestAir(heard.Transmitter()))
	// A status calls for more data, from a node that this one may not hear. It is no time for a repeat.
	if !isStatus(heard) {
		s.node.Courier.Heard(heard.Transmitter())
	}
	switch heard.Class {
	case frame.DataFrame:
		s.takeData(heard)
	case frame.ProbeFrame:
		s.takeProbe(heard)
	case frame.ControlFrame:
		s.takeControl(heard)
	}
}

func isStatus(heard *frame.Heard) bool {
	if heard.Class != frame.ControlFrame {
		return false
	}
	_, is := heard.Control.Message.(*frame.Status)
	return is
}

// listens reports whether the node has a use for data frames or probes.
func (s *Station) listens() bool { return s.links != nil || len(s.flows.All()) > 0 }

// takeData is a packet's way in.
func (s *Station) takeData(heard *frame.Heard) {
	if s.links != nil {
		s.links.HeardData(s.node.Now)
	}
	// A node has its own frames already, so this is a replay.
	if heard.Header.Sender == s.node.Self() {
		return
	}
	if s.node.Ledger.Convicted(heard.Header.Sender) {
		return
	}
	// From here on the frame is a member's, is authentic, and is new.
	arrival, accepted := s.flows.Accept(heard)
	if !accepted {
		return
	}
	defer arrival.Release()
	s.noteAlive(heard.Header.Sender)
	// A relay that cited such a frame could be convicted for it, so it must not be kept.
	if s.watch.Refutes(arrival.Copy) {
		return
	}
	arrival.Remember()
	s.watch.Check(arrival, heard.Damage)
	// The check may have led to a verdict, and that to a new plan, which Use respects.
	arrival.Use()
}

func (s *Station) noteAlive(neighbour frame.NodeID) {
	if s.links != nil {
		s.links.Alive(s.node.Now, neighbour)
	}
}

func (s *Station) takeProbe(probe *frame.Heard) {
	if s.links != nil {
		s.links.TakeProbe(s.node.Now, probe)
	}
}

// takeControl leaves the signature to each part, which checks it only if it has a use for the message.
func (s *Station) takeControl(heard *frame.Heard) {
	control := heard.Control
	// The link to a convicted node is still measured, so that an operator can tell it from one that has gone.
	if _, isHello := control.Message.(*frame.Hello); !isHello && s.node.Ledger.Convicted(control.Signer) {
		return
	}
	switch message := control.Message.(type) {
	case *frame.Poll:
		if f := s.flows.Find(message.Flow); f != nil {
			f.Forwarder.TakePoll(control, message)
		}
	case *frame.Status:
		if f := s.flows.Find(message.Flow); f != nil {
			f.Forwarder.TakeStatus(control, message)
		}
	case *frame.Hello:
		if s.links != nil && s.links.TakeHello(s.node.Now, heard, message) {
			s.greeting = Greeting{control.Signer, message.Count}
		}
	case *frame.Advert:
		s.takeAdvert(control, message)
	case *frame.Rumour:
		s.watch.TakeRumour(control, message)
	case *frame.Receipt:
		if s.node.Courier.TakeReceipt(control, message) {
			s.noteAlive(control.Signer)
		}
	case *frame.Part:
		if notice := s.node.Courier.TakePart(control, message); notice != nil {
			s.takeNotice(control.Signer, notice)
		}
	}
}

// takeNotice handles a notice all of whose parts its origin signed.
func (s *Station) takeNotice(origin frame.NodeID, notice frame.Notice) {
	switch notice := notice.(type) {
	case *frame.Proof:
		s.watch.TakeProof(origin, notice)
	case *frame.Accusation:
		s.watch.TakeAccusation(origin, notice)
	case *frame.Challenge:
		s.watch.TakeChallenge(origin, notice)
	case *frame.Request:
		s.watch.TakeRequest(origin, notice)
	case *frame.Exhibit:
		s.watch.TakeExhibit(origin, notice)
	default:
		s.flows.TakeNotice(origin, notice)
	}
}
