package watchdog

import "example.com/awdog/internal/inference/blockcode"

// Code is a binary linear code that turns one symbol into a word of up to 64
// bits. It is a generator matrix: row j is the codeword of the symbol 1<<j.
type Code []uint64

// BCHCode returns a shortened BCH code for symbols of the given bits that
// corrects that many errors: for one, a Hamming code. A symbol is the low bits
// of its codeword.
func BCHCode(bits, corrects int) (Code, error) {
	code, err := blockcode.BCH(bits, corrects)
	return Code(code), err
}

// Encode returns the word that is sent for a symbol.
func (c Code) Encode(symbol uint16) uint64 { return blockcode.Code(c).Encode(symbol) }
