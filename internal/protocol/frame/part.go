package frame

import "slices"

// MaxReceipts is the most parts that one receipt confirms.
const MaxReceipts = 24

// minChunk keeps a long tree from taking up most of each part.
const minChunk = 200

// Part is a piece of a notice. Nodes on its tree pass it on under its origin's signature.
type Part struct {
	Serial       uint64 // counts the origin's parts; those of one notice are consecutive
	Index, Count uint8
	Tree         Tree
	Chunk        []byte
}

func (*Part) messageKind() kind { return kindPart }

func (p *Part) layout(c *codec) {
	number(c, &p.Serial, 8)
	number(c, &p.Index, 1)
	number(c, &p.Count, 1)
	c.require(p.Index < p.Count && p.Count <= MaxParts)
	p.Tree.layout(c)
	blob(c, &p.Chunk)
}

// MaxHops returns the most that a tree may have, so that a quarter of each part is left for its notice.
func (f *Format) MaxHops() int {
	const hopSize = 3
	return min((f.controlSize*3/4-f.controlLength(new(Part)))/hopSize, MaxMembers)
}

// LoneRoom returns the longest share that goes in one frame as a lone packet, along a tree of so many hops.
func (f *Format) LoneRoom(hops int) int {
	empty := MarshalNotice(&Manifest{Lone: []byte{}})
	return f.chunkRoom(make(Tree, hops), f.promptSize()) - len(empty)
}

// promptSize returns the longest control frame that has the full strength of the format's code.
func (f *Format) promptSize() int {
	if f.lean {
		return f.controlSize
	}
	return largestMessage((f.size - 1) / f.inner.Width)
}

func (f *Format) chunkRoom(tree Tree, size int) int { return size - f.controlLength(&Part{Tree: tree}) }

// Split cuts a notice into parts, numbered from serial. They are short enough for the format's
// inner code, unless that would make too many. It returns none for a notice that cannot fit.
func (f *Format) Split(notice Notice, tree Tree, serial uint64) []*Part {
	whole, most := MarshalNotice(notice), f.chunkRoom(tree, f.controlSize)
	least := (len(whole) + MaxParts - 1) / MaxParts
	if least > most {
		return nil
	}
	room := min(max(f.chunkRoom(tree, f.promptSize()), minChunk, least), most)
	var parts []*Part
	for chunk := range slices.Chunk(whole, room) {
		parts = append(parts, &Part{Serial: serial + uint64(len(parts)), Index: uint8(len(parts)), Tree: tree, Chunk: chunk})
	}
	for _, part := range parts {
		part.Count = uint8(len(parts))
	}
	return parts
}

// PartID names a part.
type PartID struct {
	Origin NodeID
	Serial uint64
}

// Receipt tells the signer's parents on some trees that it has these parts.
type Receipt struct {
	Parts []PartID
}

func (*Receipt) messageKind() kind { return kindReceipt }

func (r *Receipt) layout(c *codec) {
	list(c, &r.Parts, MaxReceipts, func(id *PartID) {
		c.node(&id.Origin)
		number(c, &id.Serial, 8)
	})
}
