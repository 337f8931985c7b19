package frame

import (
	"errors"
	"fmt"

	"example.com/awdog/internal/coding/ecc"
)

// Limits of the options.
const (
	MaxParity    = 128
	MaxHeaderBER = 0.1
	MaxDelta     = 8
	MinSize      = 255
	minPayload   = 64
)

// headerBERs are the bit error rates that headers survive under each width of the inner code.
var headerBERs = [ecc.MaxWidth]float64{0.01, 0.05, MaxHeaderBER}

// Options are the choices that a mesh makes about its frames. The zero value is the first release's.
type Options struct {
	Version     int     // 0 means 1
	Size        int     // of the longest frame; 0 means [Size]
	Parity      int     // bytes in each payload codeword
	HeaderBER   float64 // the bit error rate that headers have to survive
	Delta       int     // bits in the hash of a payload symbol
	DeltaSample int     // how many symbols have one, from the first; 0 for all
}

// UnsetBER is the HeaderBER of a user who leaves it to [Options.ForNoise].
const UnsetBER = -1

// ForNoise returns the options with the header's code chosen, unless it is set. Version 2 goes
// without one where no damaged frame is ever heard.
func (o Options) ForNoise(damages bool) Options {
	if o.HeaderBER != UnsetBER {
		return o
	}
	if o.HeaderBER = 0; damages || o.Version < 2 {
		o.HeaderBER = headerBERs[0]
	}
	return o
}

func (o Options) validate() error {
	switch {
	case o.Version < 0 || o.Version > Version:
		return fmt.Errorf("the version of frames is %d, and must be 1 or %d", o.Version, Version)
	case o.Size != 0 && (o.Size < MinSize || o.Size > Size):
		return fmt.Errorf("the frame size is %d, and must be from %d to %d", o.Size, MinSize, Size)
	case o.Size != 0 && o.Size != Size && o.Version < 2:
		return fmt.Errorf("frames of version 1 have %d bytes; another size takes version 2", Size)
	case o.Parity < 0 || o.Parity > MaxParity:
		return fmt.Errorf("parity is %d, and must be from 0 to %d", o.Parity, MaxParity)
	case !(o.HeaderBER >= 0 && o.HeaderBER <= MaxHeaderBER):
		return fmt.Errorf("the header's bit error rate is %v, and must be from 0 to %v", o.HeaderBER, MaxHeaderBER)
	case o.Delta < 0 || o.Delta > MaxDelta:
		return fmt.Errorf("delta is %d, and must be from 0 to %d", o.Delta, MaxDelta)
	case o.DeltaSample < 0:
		return fmt.Errorf("the sample for delta is %d symbols, and cannot be below 0", o.DeltaSample)
	case o.DeltaSample > 0 && o.Delta == 0:
		return errors.New("a sample of symbols to hash needs a delta above 0")
	}
	return nil
}

// Family returns in words the options that decide whether a control frame can be read.
func (o Options) Family() string {
	switch {
	case o.Version < 2:
		return "version 1"
	case o.lean():
		return "version 2"
	}
	return fmt.Sprintf("version 2 with header_ber %v", headerBERs[o.innerWidth()-1])
}

// lean reports whether frames go without a code, since no damaged one will be heard.
func (o Options) lean() bool {
	return o.Version >= 2 && o.HeaderBER == 0 && o.Parity == 0 && o.Delta == 0
}

func (o Options) innerWidth() int {
	width := 1
	for o.HeaderBER > headerBERs[width-1] {
		width++
	}
	return width
}
