package watch

import (
	"example.com/awdog/internal/coding/rlnc"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

// An auditor may have missed a flow's acknowledgements, so it cannot tell when a generation
// is over. It keeps the latest frames instead.
const (
	keptPerSender = 2 * frame.MaxWindow * rlnc.Columns // all that is in flight, over a link that loses half
	keptInAll     = 16 * keptPerSender
)

// memory holds the frames that relays may yet cite.
type memory struct {
	frames trust.Frames
	// shelves has the frames of version 2 again, since a salted citation has to be tried on each that it may mean.
	shelves  map[shelf]trust.Frames
	bySender map[frame.NodeID][]frame.ID // the oldest first
	order    [keptInAll]frame.ID         // a ring
	next     int
}

// shelf is one sender's frames of one generation.
type shelf struct {
	sender     frame.NodeID
	flow       frame.FlowID
	generation uint32
}

func newMemory() *memory {
	return &memory{frames: make(trust.Frames), shelves: make(map[shelf]trust.Frames), bySender: make(map[frame.NodeID][]frame.ID)}
}

// cited returns the copies of a header's inputs, with nil for those that are missing.
func (m *memory) cited(header *frame.Header) []*trust.Copy {
	if !header.Version2 {
		return m.frames.Cited(header)
	}
	copies := make([]*trust.Copy, len(header.Inputs))
	for i, input := range header.Inputs {
		copies[i] = m.shelves[shelf{input.Sender, header.Flow, header.Generation}].Find(header, i)
	}
	return copies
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
	if !heard.Version2 {
		return
	}
	at := shelf{heard.Sender, heard.Flow, heard.Generation}
	if m.shelves[at] == nil {
		m.shelves[at] = make(trust.Frames)
	}
	m.shelves[at][id] = heard
}

func (m *memory) forgetOldest(sender frame.NodeID) {
	ids := m.bySender[sender]
	oldest := m.frames[ids[0]]
	at := shelf{sender, oldest.Flow, oldest.Generation}
	if delete(m.shelves[at], ids[0]); len(m.shelves[at]) == 0 {
		delete(m.shelves, at)
	}
	delete(m.frames, ids[0])
	if m.bySender[sender] = ids[1:]; len(ids) == 1 {
		delete(m.bySender, sender)
	}
}
