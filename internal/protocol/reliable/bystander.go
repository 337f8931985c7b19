package reliable

import "example.com/awdog/internal/protocol/frame"

// Bystander joins the notices that it overhears, whichever trees they are on. The zero value is ready.
type Bystander struct {
	seen   map[frame.NodeID]*window
	pieces assembler
}

// TakePart takes a part that its origin signed, and returns the notice that it completes, if any.
func (b *Bystander) TakePart(origin frame.NodeID, part *frame.Part) frame.Notice {
	if b.seen == nil {
		b.seen = make(map[frame.NodeID]*window)
	}
	if b.seen[origin] == nil {
		b.seen[origin] = new(window)
	}
	if b.seen[origin].has(part.Serial) {
		return nil
	}
	b.seen[origin].add(part.Serial)
	return b.pieces.add(origin, part)
}
