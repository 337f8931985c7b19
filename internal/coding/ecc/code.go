// Package ecc is Reed–Solomon error correction over the coding field. The code
// is linear over that field, so a mix of codewords is a codeword.
package ecc

// MaxBlock is the length of the longest codeword, parity included.
const MaxBlock = 255

// Code protects a word with several interleaved codewords: byte i belongs to
// codeword i mod Blocks, so a burst is shared among them. The message comes
// first, unchanged, and the parity last.
type Code struct {
	Blocks int // enough that no codeword is longer than MaxBlock
	Parity int // bytes in each codeword; half as many errors can be corrected
}

// Overhead returns the number of parity bytes in a word.
func (c Code) Overhead() int { return c.Blocks * c.Parity }

// Encode fills the end of word with the parity of the message before it.
func (c Code) Encode(word []byte) {
	if c.Parity == 0 {
		return
	}
	for first := range c.Blocks {
		block := c.block(word, first)
		var parity row
		block.expectedParity(&parity)
		for i := range c.Parity {
			*block.at(block.length - c.Parity + i) = parity[i]
		}
	}
}

// Repair corrects word in place, and reports whether all of it is now codewords.
// With too many errors those can be the wrong ones, so check the result by other means.
func (c Code) Repair(word []byte) bool {
	if c.Parity == 0 {
		return true
	}
	for first := range c.Blocks {
		if !c.block(word, first).repair() {
			return false
		}
	}
	return true
}

// block is one codeword within a word, highest power first.
type block struct {
	Code
	bytes  []byte
	length int
}

func (c Code) block(word []byte, first int) block {
	return block{c, word[first:], (len(word) - first + c.Blocks - 1) / c.Blocks}
}

func (b block) at(i int) *byte { return &b.bytes[i*b.Blocks] }

// row holds a byte for each place in a block, and is a whole number of vectors.
type row = [MaxBlock + 1]byte
