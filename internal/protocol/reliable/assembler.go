package reliable

import (
	"slices"

	"example.com/awdog/internal/protocol/frame"
)

// assembler joins parts into notices.
type assembler struct {
	open []*assembly
}

type assembly struct {
	first   frame.PartID
	chunks  [][]byte
	missing int
}

// add takes a part that was not seen before, and returns the notice that it completes, if any.
func (a *assembler) add(origin frame.NodeID, part *frame.Part) frame.Notice {
	first := frame.PartID{Origin: origin, Serial: part.Serial - uint64(part.Index)}
	at := slices.IndexFunc(a.open, func(open *assembly) bool { return open.first == first && len(open.chunks) == int(part.Count) })
	if at < 0 {
		at = len(a.open)
		a.open = append(a.open, &assembly{first, make([][]byte, part.Count), int(part.Count)})
	}
	open := a.open[at]
	open.chunks[part.Index] = part.Chunk
	if open.missing--; open.missing > 0 {
		a.open = Shed(a.open, maxAssembling, func(open *assembly) frame.NodeID { return open.first.Origin })
		return nil
	}
	a.open = slices.Delete(a.open, at, at+1)
	notice, err := frame.UnmarshalNotice(slices.Concat(open.chunks...))
	if err != nil {
		return nil
	}
	return notice
}
