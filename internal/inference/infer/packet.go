// Package infer computes p* quickly, and weighs it as evidence. Package trellis
// is the slow, literal version that it is tested against, and package watchdog
// is its public face.
package infer

import (
	"errors"
	"fmt"
	"math/bits"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/symbolhash"
)

// MaxInputs bounds a mix, since each input takes tables as large as the field.
const MaxInputs = 255

// Link is one packet as the watcher heard it, with its place in the mix.
type Link struct {
	Name        string // its place, for errors
	Coefficient uint16 // 1 for the relay
	BER         float64
	Symbols     []uint16       // what was heard, without a code
	Code        blockcode.Code // nil for none
	Words       []uint64       // what was heard, with a code
	Hashes      []uint16       // announced for the first symbols
}

// Packet is what one watcher knows of one packet that a relay sent.
type Packet struct {
	Field gf.Field
	Hash  *symbolhash.Hash
	Links []Link // the inputs, then the relay
}

// Len returns the number of symbols heard.
func (l *Link) Len() int {
	if l.Code != nil {
		return len(l.Words)
	}
	return len(l.Symbols)
}

// Heard returns the bits heard for symbol i.
func (l *Link) Heard(i int) uint64 {
	if l.Code != nil {
		return l.Words[i]
	}
	return uint64(l.Symbols[i])
}

// Generator returns the link's code, or the identity if it has none.
func (l *Link) Generator(field gf.Field) blockcode.Code {
	if l.Code != nil {
		return l.Code
	}
	return blockcode.Identity(field.Bits())
}

// Inputs returns the links that the relay claims to have mixed.
func (p Packet) Inputs() []Link { return p.Links[:len(p.Links)-1] }

// Relay returns the link that carried the relay's output.
func (p Packet) Relay() *Link { return &p.Links[len(p.Links)-1] }

// Len returns the number of symbols.
func (p Packet) Len() int { return p.Relay().Len() }

// Validate checks all that the rest of this package takes for granted.
func (p Packet) Validate() error {
	if len(p.Links) < 2 {
		return errors.New("inputs: a mix has at least one")
	}
	if len(p.Inputs()) > MaxInputs {
		return fmt.Errorf("inputs: %d are more than the limit of %d", len(p.Inputs()), MaxInputs)
	}
	if p.Hash != nil && p.Hash.Field() != p.Field {
		return fmt.Errorf("hash: made for the field with polynomial %#x, not %#x", p.Hash.Field().Poly(), p.Field.Poly())
	}
	// The relay comes first, since the others' lengths are held against its own.
	if err := p.validateLink(p.Relay()); err != nil {
		return fmt.Errorf("%s: %w", p.Relay().Name, err)
	}
	for i := range p.Inputs() {
		if err := p.validateLink(&p.Links[i]); err != nil {
			return fmt.Errorf("%s: %w", p.Links[i].Name, err)
		}
	}
	return nil
}

func (p Packet) validateLink(l *Link) error {
	switch {
	case l.Coefficient == 0 || int(l.Coefficient) >= p.Field.Size():
		return fmt.Errorf("coefficient %d is not from 1 to %d", l.Coefficient, p.Field.Size()-1)
	case !(l.BER >= 0 && l.BER <= 0.5):
		return fmt.Errorf("bit error rate %v is not from 0 to 0.5", l.BER)
	case l.Code != nil && len(l.Symbols) > 0:
		return errors.New("under a code, what was heard goes in Words, not Symbols")
	case l.Code == nil && len(l.Words) > 0:
		return errors.New("without a code, what was heard goes in Symbols, not Words")
	case l.Len() != p.Len():
		return fmt.Errorf("%d symbols, but the relay's packet has %d", l.Len(), p.Len())
	case len(l.Hashes) > l.Len():
		return fmt.Errorf("%d hashes for %d symbols", len(l.Hashes), l.Len())
	}
	size := p.Field.Size()
	for i, symbol := range l.Symbols {
		if int(symbol) >= size {
			return fmt.Errorf("symbol %d is %d, outside GF(2^%d)", i, symbol, p.Field.Bits())
		}
	}
	exact := l.Symbols
	if l.Code != nil {
		var err error
		if exact, err = l.validateWords(p.Field); err != nil {
			return err
		}
	}
	for i, announced := range l.Hashes {
		if _, ok := p.Hash.Member(announced); !ok {
			return fmt.Errorf("hash %d is %d, which no symbol has under this %d-bit hash", i, announced, p.Hash.Bits())
		}
		if l.BER == 0 && p.Hash.Of(exact[i]) != announced {
			return fmt.Errorf("hash %d is %d, but at bit error rate 0 the only candidate is %d, whose hash is %d", i, announced, exact[i], p.Hash.Of(exact[i]))
		}
	}
	return nil
}

// validateWords also returns the symbols that were sent, if the link has no noise.
func (l *Link) validateWords(field gf.Field) ([]uint16, error) {
	if err := l.Code.Validate(field.Bits()); err != nil {
		return nil, fmt.Errorf("code: %w", err)
	}
	length := l.Code.Length()
	for i, word := range l.Words {
		if bits.Len64(word) > length {
			return nil, fmt.Errorf("word %d is %d, longer than the code's %d bits", i, word, length)
		}
	}
	if l.BER > 0 {
		return nil, nil
	}
	symbolOf := make(map[uint64]uint16, field.Size())
	for symbol, word := range l.Code.Words() {
		symbolOf[word] = uint16(symbol)
	}
	symbols := make([]uint16, len(l.Words))
	for i, word := range l.Words {
		var ok bool
		if symbols[i], ok = symbolOf[word]; !ok {
			return nil, fmt.Errorf("word %d is %d, which is no codeword although the bit error rate is 0", i, word)
		}
	}
	return symbols, nil
}
