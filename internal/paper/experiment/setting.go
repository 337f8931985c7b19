// Package experiment simulates the paper's two-hop network: sources, a relay that
// mixes their symbols and may pollute them, and watchers that overhear it all.
//
// Every result depends on its seed alone, and not on the number of cores.
package experiment

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/symbolhash"
)

// maxSteps bounds the multiply-adds of one command: some hours on one core.
const maxSteps = 1e13

// The hash families. Each packet draws its own member.
const (
	Affine     = "affine"     // a·x + b mod 2^δ, as the paper draws it
	AffineOdd  = "affine-odd" // the same with a odd, so that it sees all δ low bits
	Parity     = "parity"     // δ interleaved parity bits
	Polynomial = "polynomial" // cubic, or of degree D as "polynomial:D"
)

// The codes.
const (
	NoCode  = "none"
	Hamming = "hamming"
	BCH     = "bch"    // as "bch:T", which corrects T errors
	Matrix  = "matrix" // as "matrix:ROW/ROW/…"
)

// The adversaries. At one p_adv, both change the same share of symbols.
const (
	Flip    = "flip"    // flips each bit with probability p_adv
	Stealth = "stealth" // adds the error that leaves the first watcher's mean p* highest
)

// Setting is one point in the model's parameters.
type Setting struct {
	N         int
	Poly      uint32 // 0 for the default
	M         int
	Delta     int
	BER       float64 // at which a watcher hears the other sources
	RelayBER  float64
	PAdv      float64
	Hash      string
	Code      string
	Adversary string
	Watchers  int // the first that many sources

	// OthersRelayBER, unless 0, replaces RelayBER for every watcher but the first.
	OthersRelayBER float64
}

// PaperSetting returns the setting that the paper's simulations vary.
func PaperSetting() Setting {
	return Setting{N: 10, M: 3, Delta: 2, BER: 0.1, RelayBER: 0.1, PAdv: 0.1, Hash: Affine, Code: NoCode, Adversary: Flip, Watchers: 1}
}

// Model is a valid Setting.
type Model struct {
	Setting
	field  gf.Field
	code   blockcode.Code
	degree int // of a polynomial hash, or 0
}

// Model checks s.
func (s Setting) Model() (*Model, error) {
	m := &Model{Setting: s}
	var err error
	if m.field, err = gf.Default(s.N); err != nil {
		return nil, fmt.Errorf("n: %w", err)
	}
	if s.Poly != 0 {
		if m.field, err = gf.New(s.N, s.Poly); err != nil {
			return nil, fmt.Errorf("poly: %w", err)
		}
	}
	m.Poly = m.field.Poly()
	if m.degree, err = parseHash(s.Hash); err != nil {
		return nil, fmt.Errorf("hash: %w", err)
	}
	if m.code, err = parseCode(s.Code, s.N); err != nil {
		return nil, fmt.Errorf("code: %w", err)
	}
	return m, m.validate()
}

func (m *Model) validate() error {
	switch {
	case m.M < 1 || m.M > infer.MaxInputs:
		return fmt.Errorf("m: %d is not from 1 to %d", m.M, infer.MaxInputs)
	case m.Delta < 0 || m.Delta > m.N:
		return fmt.Errorf("delta: %d is not from 0 to n, which is %d", m.Delta, m.N)
	case !(m.BER >= 0 && m.BER <= 0.5):
		return fmt.Errorf("ber: %v is not from 0 to 0.5 (write 10%% as 0.1)", m.BER)
	case !(m.RelayBER >= 0 && m.RelayBER <= 0.5):
		return fmt.Errorf("relay-ber: %v is not from 0 to 0.5", m.RelayBER)
	case !(m.PAdv >= 0 && m.PAdv <= 1):
		return fmt.Errorf("p-adv: %v is not from 0 to 1 (write 10%% as 0.1)", m.PAdv)
	case m.Watchers < 1 || m.Watchers > m.M:
		return fmt.Errorf("watchers: %d is not from 1 to m, which is %d", m.Watchers, m.M)
	case m.Adversary != Flip && m.Adversary != Stealth:
		return fmt.Errorf("adversary: %q is not %s or %s", m.Adversary, Flip, Stealth)
	case m.Adversary == Stealth && (m.code != nil || !m.linearHash()):
		return errors.New("adversary: stealth is not worked out for codes, or for polynomial hashes above degree 2")
	case m.Watchers > 1 && !m.linearHash():
		return errors.New("watchers: their evidence is not independent under a polynomial hash above degree 2")
	}
	return nil
}

// linearHash relies on squaring being linear over GF(2).
func (m *Model) linearHash() bool { return m.degree <= 2 }

func parseHash(name string) (degree int, err error) {
	switch family, option, _ := strings.Cut(name, ":"); {
	case name == Affine || name == AffineOdd || name == Parity:
		return 0, nil
	case name == Polynomial:
		return 3, nil
	case family == Polynomial:
		if degree, err = strconv.Atoi(option); err != nil || degree < 1 || degree > symbolhash.MaxDegree {
			return 0, fmt.Errorf("degree %q is not from 1 to %d", option, symbolhash.MaxDegree)
		}
		return degree, nil
	}
	return 0, fmt.Errorf("%q is not affine, affine-odd, parity, polynomial or polynomial:DEGREE", name)
}

func parseCode(name string, n int) (blockcode.Code, error) {
	switch family, option, _ := strings.Cut(name, ":"); {
	case name == NoCode:
		return nil, nil
	case name == Hamming:
		return blockcode.BCH(n, 1)
	case family == BCH:
		corrects, err := strconv.Atoi(option)
		if err != nil {
			return nil, fmt.Errorf("%q does not say how many errors it corrects, as bch:2 does", name)
		}
		return blockcode.BCH(n, corrects)
	case family == Matrix:
		var code blockcode.Code
		for text := range strings.SplitSeq(option, "/") {
			row, err := strconv.ParseUint(text, 0, blockcode.MaxLength)
			if err != nil {
				return nil, fmt.Errorf("row %q is not a number of up to %d bits", text, blockcode.MaxLength)
			}
			code = append(code, row)
		}
		return code, code.Validate(n)
	}
	return nil, fmt.Errorf("%q is not none, hamming, bch:ERRORS or matrix:ROWS (with / between the rows)", name)
}

// WordBits returns how many bits are sent for one symbol.
func (m *Model) WordBits() int {
	if m.code == nil {
		return m.N
	}
	return m.code.Length()
}

// Honest returns m with a relay that changes nothing.
func (m *Model) Honest() *Model {
	honest := *m
	honest.PAdv = 0
	return &honest
}

// Steps estimates the work of scoring that many symbols, sent in that many packets.
func (m *Model) Steps(symbols, packets float64) float64 {
	size := float64(m.field.Size())
	perPacket, once := size*float64(m.M), 0.0
	if m.degree > 0 {
		perPacket += size * float64(m.N*(m.degree+2))
	}
	if m.Adversary == Stealth {
		perPacket += size * float64(m.N+m.M)
		once = math.Ldexp(size*float64(2*m.N), m.Delta)
		if m.degree > 0 {
			perPacket += once
		}
	}
	perSymbol := infer.SymbolSteps(m.field, m.M+1, m.code == nil && m.linearHash())
	return symbols*perSymbol*float64(m.Watchers) + packets*perPacket + once
}

// CheckSteps refuses work beyond maxSteps, with a hint at what to lower.
func CheckSteps(steps float64, hint string) error {
	if steps > maxSteps {
		return fmt.Errorf("this would take about %.1e steps, and the limit is %.0e (%s)", steps, maxSteps, hint)
	}
	return nil
}
