// Package samplesize finds how many symbols a watcher must check, and checks the answer.
package samplesize

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/awdog/internal/paper/experiment"
)

const (
	// risk is the chance that luck in the search makes an answer miss its β.
	risk = 0.05

	// fewestMisses is how many misses a simulation must expect, to tell a rate from them.
	fewestMisses = 20

	maxRelays  = 10_000_000
	maxSymbols = 100_000_000
)

// The search and each check draw from streams of their own.
const (
	searchStream = iota
	pollutersStream
	honestStream
)

// Goal is what a designer asks of the sequential test.
type Goal struct {
	Gamma, Beta   float64
	PacketSymbols int // in a packet's payload
	MaxSymbols    int // beyond which a round is of no interest
	Relays        int // to simulate, in the search and in each check
	Seed          uint64
}

// Rounds returns how many separate tests the goal takes, each on packets of its own.
// A β too small to simulate is met as a product of larger ones.
func (g Goal) Rounds() int {
	return max(1, int(math.Ceil(math.Log(g.Beta)/math.Log(fewestMisses/float64(g.Relays))-1e-9)))
}

// RoundGamma returns the α of each round's test.
func (g Goal) RoundGamma() float64 { return g.Gamma / float64(g.Rounds()) }

// RoundBeta returns the share of polluters that one round may miss.
func (g Goal) RoundBeta() float64 { return math.Pow(g.Beta, 1/float64(g.Rounds())) }

// Validate checks g, and that the search over all the models can finish.
func (g Goal) Validate(models []*experiment.Model) error {
	switch {
	case !(g.Gamma >= 1e-300 && g.Gamma < 1):
		return fmt.Errorf("--gamma: %v is not between 0 and 1", g.Gamma)
	case !(g.Beta >= 1e-300 && g.Beta <= 0.5):
		return fmt.Errorf("--beta: %v is not above 0 and at most 0.5", g.Beta)
	case g.Relays < 10*fewestMisses || g.Relays > maxRelays:
		return fmt.Errorf("--relays: %d is not from %d to %d", g.Relays, 10*fewestMisses, maxRelays)
	case g.PacketSymbols < 1:
		return fmt.Errorf("--packet-symbols: %d is not 1 or more", g.PacketSymbols)
	case g.MaxSymbols < 1 || g.MaxSymbols > maxSymbols:
		return fmt.Errorf("--max-symbols: %d is not from 1 to %d", g.MaxSymbols, maxSymbols)
	}
	steps := 0.0
	for _, m := range models {
		if m.PAdv == 0 {
			return fmt.Errorf("--p-adv: a relay that flips bits at rate %v is honest", m.PAdv)
		}
		steps += 2 * g.watch(g.MaxSymbols).Steps(m) // polluters are mostly caught early, twice
	}
	return experiment.CheckSteps(steps, "lower --max-symbols or --relays, or try fewer hashes")
}

func (g Goal) watch(symbols int) experiment.Watch {
	return experiment.Watch{Alpha: g.RoundGamma(), Relays: g.Relays, Symbols: symbols, PacketSymbols: g.PacketSymbols, GiveUpAfter: g.Relays}
}

// Answer is the sample size for one hash.
type Answer struct {
	Symbols  int     `json:"symbols"`   // to check in each round
	Median   int     `json:"median"`    // symbols after which half the polluters are caught
	HashBits int     `json:"hash_bits"` // in one packet's header, if only the checked symbols carry hashes
	Overhead float64 `json:"overhead"`  // HashBits as a share of the payload

	// Of the goal's Relays in a fresh simulation of one round:
	Missed  int `json:"missed"`
	Accused int `json:"accused"`
}

// Answer finds the sample size for a valid goal. Its γ holds by the test's own guarantee, and its
// β with 95% confidence. It is nil if MaxSymbols are too few.
func (g Goal) Answer(m *experiment.Model) (*Answer, error) {
	search := g.watch(g.MaxSymbols)
	misses := distuv.Binomial{N: float64(g.Relays), P: g.RoundBeta()}
	for search.GiveUpAfter = 0; misses.CDF(float64(search.GiveUpAfter+1)) <= risk; {
		search.GiveUpAfter++
	}
	caughtAfter, err := search.Run(m, experiment.Seed{User: g.Seed, Stream: searchStream})
	mustCatch := g.Relays - search.GiveUpAfter
	if err != nil || len(caughtAfter) < mustCatch {
		return nil, err
	}
	a := &Answer{Symbols: caughtAfter[mustCatch-1], Median: caughtAfter[g.Relays/2]}
	a.HashBits = (m.M + 1) * m.Delta * min(a.Symbols, g.PacketSymbols)
	a.Overhead = float64(a.HashBits) / (float64(g.PacketSymbols) * float64(m.N))

	caught, err := g.watch(a.Symbols).Run(m, experiment.Seed{User: g.Seed, Stream: pollutersStream})
	if err != nil {
		return nil, err
	}
	accused, err := g.watch(a.Symbols).Run(m.Honest(), experiment.Seed{User: g.Seed, Stream: honestStream})
	a.Missed, a.Accused = g.Relays-len(caught), len(accused)
	return a, err
}

// Best returns the index of the answer with the least overhead among those that
// need the fewest packets, or -1 if none meets the goal.
func (g Goal) Best(answers []*Answer) int {
	packets := func(a *Answer) int { return (a.Symbols-1)/g.PacketSymbols + 1 }
	best := -1
	for i, a := range answers {
		if a != nil && (best < 0 || packets(a) < packets(answers[best]) ||
			packets(a) == packets(answers[best]) && a.HashBits < answers[best].HashBits) {
			best = i
		}
	}
	return best
}
