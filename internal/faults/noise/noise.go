// Package noise is what a radio link does to the frames that it does not deliver clean.
package noise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/topology"
)

// Default is the noise of a run that names none.
const Default = "bsc:0.01"

// Noise is a model of damage. It has no state, so runs can share one.
type Noise struct {
	spec  string
	ber   float64 // for links without their own
	model model   // nil if frames are lost instead
}

type model interface {
	damage(random *rand.Rand, ber float64, wire []byte)
}

// Parse reads "erasure", "bsc:P", "burst:KEY=VALUE,..." or "trace:FILE".
func Parse(spec string) (*Noise, error) {
	noise := &Noise{spec: spec}
	kind, argument, has := strings.Cut(spec, ":")
	var err error
	switch kind = strings.ToLower(kind); {
	case kind == "erasure" && !has:
	case kind == "bsc" && has:
		noise.model = independent{}
		noise.ber, err = rate("the bit error rate", argument)
	case kind == "burst":
		noise.model, noise.ber, err = parseBurst(argument)
	case kind == "trace" && argument != "":
		noise.model, err = loadTrace(argument)
	default:
		err = fmt.Errorf("%s is none of erasure, bsc:P, burst:ber=P,length=BITS and trace:FILE", input.Quote(spec))
	}
	if err != nil {
		return nil, err
	}
	return noise, nil
}

func rate(name, text string) (float64, error) {
	value, err := input.Number(text)
	if err != nil || !(value >= 0 && value <= 1) {
		return 0, fmt.Errorf("%s is %s, and must be a number from 0 to 1", name, input.Quote(text))
	}
	return value, nil
}

// Damages reports whether frames can arrive damaged, instead of being lost.
func (n *Noise) Damages() bool { return n.model != nil }

func (n *Noise) String() string { return n.spec }

// BER returns the bit error rate that the model is given on a link.
func (n *Noise) BER(link topology.Link) float64 {
	if link.HasBER {
		return link.BER
	}
	return n.ber
}

// Cross returns what arrives of a frame over a link: the frame itself, a damaged copy, or nil.
func (n *Noise) Cross(random *rand.Rand, link topology.Link, wire []byte) []byte {
	return n.CrossInto(nil, random, link, wire)
}

// CrossInto is Cross, and makes a damaged copy in room if that is large enough.
func (n *Noise) CrossInto(room []byte, random *rand.Rand, link topology.Link, wire []byte) []byte {
	if random.Float64() < link.Quality {
		return wire
	}
	if n.model == nil {
		return nil
	}
	room = append(room[:0], wire...)
	n.model.damage(random, n.BER(link), room)
	return room
}

// independent is the binary symmetric channel.
type independent struct{}

func (independent) damage(random *rand.Rand, ber float64, wire []byte) { Flip(random, ber, wire) }

// Flip flips each bit with the given probability, and returns how many it flipped.
func Flip(random *rand.Rand, rate float64, bytes []byte) int {
	return flipBits(random, rate, bytes, 0, 8*len(bytes))
}

func flipBits(random *rand.Rand, rate float64, bytes []byte, from, to int) (flipped int) {
	gap := newGaps(rate)
	for bit := from + gap.draw(random); bit < to; bit += 1 + gap.draw(random) {
		bytes[bit/8] ^= 0x80 >> (bit % 8)
		flipped++
	}
	return flipped
}

// gaps draws how many trials fail before one succeeds. It is the scale of the
// exponential distribution whose floor that is.
type gaps float64

func newGaps(success float64) gaps { return gaps(1 / math.Abs(math.Log1p(-success))) }

func (g gaps) draw(random *rand.Rand) int { return int(min(random.ExpFloat64()*float64(g), 1<<29)) }
