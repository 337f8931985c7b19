package frame

import (
	"bytes"
	"math"
	"math/bits"

	"example.com/awdog/internal/coding/rlnc"
)

// Round names one generation of a flow, under one plan.
type Round struct {
	Flow       FlowID
	Epoch      uint32
	Generation uint32
}

func (r *Round) layout(c *codec) {
	c.bytes(r.Flow[:])
	number(c, &r.Epoch, 4)
	number(c, &r.Generation, 4)
}

// Poll asks some of the signer's children for their status.
type Poll struct {
	Round
	Children []NodeID
}

func (*Poll) messageKind() kind { return kindPoll }

func (p *Poll) layout(c *codec) {
	p.Round.layout(c)
	c.nodes(&p.Children, MaxMembers)
}

// Status is the hop-by-hop acknowledgement: the space that the signer, and the
// nodes that it knows of between itself and the end of these lanes, hold together.
type Status struct {
	Round
	Lanes Set
	Held  rlnc.Span
	// WantsBursts asks the parents for frames that share signatures. Only lean frames have it.
	WantsBursts bool
}

// wantsBursts is a bit in a status's width.
const wantsBursts = 0x80

func (*Status) messageKind() kind { return kindStatus }

// layout leaves out the entries that reduced row echelon form fixes, so the
// basis takes 256 bytes at half rank and none at full rank. Version 2 also leaves
// out the columns beyond the last that any row uses.
func (s *Status) layout(c *codec) {
	s.Round.layout(c)
	number(c, &s.Lanes, 2)
	var pivots uint32
	var rows [rlnc.Columns]rlnc.Vector
	for pivot, row := range s.Held.Rows() {
		pivots |= 1 << pivot
		rows[pivot] = rlnc.Vector(row)
	}
	number(c, &pivots, 4)
	used := uint32(math.MaxUint32)
	if c.compact {
		width := widthOf(&rows)
		if s.WantsBursts {
			width |= wantsBursts
		}
		if number(c, &width, 1); c.reading {
			s.WantsBursts = width&wantsBursts != 0
		}
		width &^= wantsBursts
		c.require(width <= rlnc.Columns && bits.Len32(pivots) <= width)
		used = 1<<min(width, rlnc.Columns) - 1
	}
	for pivot := range rows {
		if pivots&(1<<pivot) == 0 {
			continue
		}
		row := rows[pivot][:]
		for free := used &^ pivots >> pivot << pivot; free != 0; free &= free - 1 {
			number(c, &row[bits.TrailingZeros32(free)], 1)
		}
		row[pivot] = 1
	}
	// What is signed has no width, and must cover the request all the same.
	if !c.compact && s.WantsBursts {
		c.constant(1)
	}
	if c.reading {
		s.Held.SetBasis(&rows)
	}
}

func widthOf(rows *[rlnc.Columns]rlnc.Vector) (width int) {
	for _, row := range rows {
		width = max(width, len(bytes.TrimRight(row[:], "\x00")))
	}
	return width
}

// Fit drops rows of a status until it fits a frame. To claim less than is held costs only air.
func (f *Format) Fit(status *Status) {
	const longest = 360 // of any status
	for f.controlSize < longest && f.controlLength(status) > f.controlSize {
		var fewer rlnc.Span
		for _, row := range status.Held.Rows() {
			if fewer.Rank() < status.Held.Rank()-1 {
				fewer.Add(row)
			}
		}
		status.Held = fewer
	}
}
