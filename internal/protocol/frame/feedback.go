package frame

import (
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
}

func (*Status) messageKind() kind { return kindStatus }

// layout leaves out the entries that reduced row echelon form fixes, so the
// basis takes 256 bytes at half rank and none at full rank.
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
	for pivot := range rows {
		if pivots&(1<<pivot) == 0 {
			continue
		}
		row := rows[pivot][:]
		for free := ^pivots >> pivot << pivot; free != 0; free &= free - 1 {
			number(c, &row[bits.TrailingZeros32(free)], 1)
		}
		row[pivot] = 1
	}
	if c.reading {
		s.Held.SetBasis(&rows)
	}
}
