package watch

import (
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// An auditor may have missed a flow's plan, so it cannot tell when a generation
// is over. It keeps the latest frames instead.
const (
	keptPerSender = 2 * frame.MaxWindow * rlnc.Columns // all that is in flight, over a link that loses half
	keptInAll     = 16 * keptPerSender
)

// memory holds the frames that relays may yet cite.
type memory struct {
	frames   trust.Frames
	bySender map[frame.NodeID][]frame.ID // the oldest first
	order    [keptInAll]frame.ID         // a ring
	next     int
}

func newMemory() *memory {
	return &memory{frames: make(trust.Frames), bySender: make(map[frame.NodeID][]frame.ID)}
}

// keep adds a frame, or replaces an earlier copy of it.
func (m *memory) keep(id frame.ID, heard *trust.Copy) {
	if m.frames[id] == nil {
		if oldest := m.frames[m.order[m.next]]; oldest != nil {
			m.forgetOldest(oldest.Sender)
		}
		if len(m.bySender[heard.Sender]) == keptPerSender {
			m.forgetOldest(heard.Sender)
		}
		m.order[m.next], m.next = id, (m.next+1)%keptInAll
		m.bySender[heard.Sender] = append(m.bySender[heard.Sender], id)
	}
	m.frames[id] = heard
}

func (m *memory) forgetOldest(sender frame.NodeID) {
	ids := m.bySender[sender]
	delete(m.frames, ids[0])
	if m.bySender[sender] = ids[1:]; len(ids) == 1 {
		delete(m.bySender, sender)
	}
}
