// Package watchdog infers, from damaged copies, whether a relay in a
// network-coded mesh sent the linear mix that it claims.
//
// It implements the inference of Kim, Médard and Barros, "Algebraic Watchdog:
// Mitigating Misbehavior in Wireless Network Coding". An [Observation] is what
// one watcher heard of one packet. [Observation.PStar] gives the paper's p* for
// each symbol, and a [Test] turns observations into a verdict with a bounded
// chance of accusing an honest relay.
//
// A caller's mistake comes back as an error that names its place, and so does an
// observation that would take more than about a minute. Nothing here keeps or
// changes a caller's slices.
package watchdog

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/infer"
)

// Field names the coding field GF(2^Bits).
type Field struct {
	Bits int    // 1 to 16
	Poly uint32 // irreducible, with its top bit: 0x11D for the usual GF(2⁸)
}

func (f Field) arithmetic() (gf.Field, error) {
	field, err := gf.New(f.Bits, f.Poly)
	if err != nil {
		return field, fmt.Errorf("field: %w", err)
	}
	return field, nil
}

// Copy is a packet as the watcher heard it over a binary symmetric channel.
type Copy struct {
	// BER is the channel's bit error rate: 0 for a packet that the watcher
	// holds exactly, up to 0.5 for one that it did not hear at all.
	BER     float64
	Symbols []uint16

	// Hashes are those that the header announced for the first len(Hashes)
	// symbols. The rest have none. They are taken to have arrived intact, so one
	// that no candidate can have is an error: at BER 0, any but the symbol's own.
	Hashes []uint16

	// Code is the error-correcting code that each symbol was sent in, if any.
	// The bits heard are then in Words, and Symbols is empty.
	Code  Code
	Words []uint64
}

// Input is one term of the mix that the relay claims.
type Input struct {
	Coefficient uint16 // not zero
	Copy
}

// Observation is what a watcher knows of one packet that a relay sent.
type Observation struct {
	Field  Field
	Hash   Hash    // behind each copy's Hashes; the zero value for none
	Inputs []Input // the watcher's own packet is one of them, with BER 0
	Relay  Copy

	// RandomData promises that the inputs' symbols are uniformly random, as
	// ciphertext is. It matters only under a [PolynomialHash] that is not linear
	// over GF(2), where repetitive data could make an honest relay look guilty.
	// Without the promise, a [Test] and [Observation.LogRatios] use such a hash
	// only to spot symbols that no honest relay can have sent.
	RandomData bool
}

// PStar returns p* for each symbol: the probability that an honest relay's
// output is consistent with all that the watcher heard. Small values keep their
// relative accuracy.
func (o Observation) PStar() ([]float64, error) {
	packet, err := o.packet()
	if err != nil {
		return nil, err
	}
	scores, err := packet.Score(nil)
	if err != nil {
		return nil, err
	}
	return scores.AllPStar(), nil
}

// LogRatios returns for each symbol the natural logarithm of how much likelier
// it is if the relay flips bits at flipRate than if it is honest. Their sum is
// the Neyman–Pearson statistic, and reaches log(1/γ) for an honest relay with
// probability at most γ. A symbol that no honest relay can have sent gives +Inf.
func (o Observation) LogRatios(flipRate float64) ([]float64, error) {
	if !(flipRate >= 1e-12 && flipRate <= 0.5) {
		return nil, fmt.Errorf("flip rate %v is not from 1e-12 to 0.5", flipRate)
	}
	scores, err := o.score([]float64{flipRate})
	if err != nil {
		return nil, err
	}
	ratios := make([]float64, scores.Len())
	for i := range ratios {
		ratios[i] = math.Log(scores.Ratio(i, 0))
	}
	return ratios, nil
}

// Sample returns an observation of count symbols drawn from o without
// replacement, in their order, or of all if there are no more. A relay that
// knows the seed knows which symbols are safe to change.
func (o Observation) Sample(count int, seed uint64) (Observation, error) {
	if count < 1 {
		return Observation{}, fmt.Errorf("a sample has 1 symbol or more, not %d", count)
	}
	packet, err := o.packet()
	if err != nil {
		return Observation{}, err
	}
	packet, _ = packet.Sample(count, seed)
	o.Inputs = slices.Clone(o.Inputs)
	for i := range o.Inputs {
		o.Inputs[i].take(&packet.Links[i])
	}
	o.Relay.take(packet.Relay())
	return o, nil
}

func (c *Copy) take(l *infer.Link) { c.Symbols, c.Words, c.Hashes = l.Symbols, l.Words, l.Hashes }

func (c *Copy) link(name string, coefficient uint16) infer.Link {
	return infer.Link{
		Name: name, Coefficient: coefficient, BER: c.BER,
		Symbols: c.Symbols, Hashes: c.Hashes, Code: blockcode.Code(c.Code), Words: c.Words,
	}
}

// packet returns o, validated, in the form that the inference takes.
func (o Observation) packet() (infer.Packet, error) {
	field, err := o.Field.arithmetic()
	if err != nil {
		return infer.Packet{}, err
	}
	packet := infer.Packet{Field: field, Hash: o.Hash.table, Links: make([]infer.Link, 0, len(o.Inputs)+1)}
	for i := range o.Inputs {
		packet.Links = append(packet.Links, o.Inputs[i].link("inputs["+strconv.Itoa(i)+"]", o.Inputs[i].Coefficient))
	}
	packet.Links = append(packet.Links, o.Relay.link("relay", 1))
	return packet, packet.Validate()
}

// score returns likelihood ratios that are fair to an honest relay.
func (o Observation) score(rates []float64) (*infer.Scores, error) {
	packet, err := o.packet()
	if err != nil {
		return nil, err
	}
	ratios, _, err := packet.ScoreFairly(rates, o.RandomData)
	return ratios, err
}
