package experiment_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/paper/experiment"
	"example.com/awdog/internal/paper/formulas"
)

var seed = experiment.Seed{User: 1}

func model(t testing.TB, change func(*experiment.Setting)) *experiment.Model {
	t.Helper()
	s := experiment.PaperSetting()
	change(&s)
	m, err := s.Model()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// agrees allows four standard errors.
func agrees(t *testing.T, what string, got experiment.Moments, want, wantError float64) {
	t.Helper()
	if !(math.Abs(got.Mean-want) <= 4*math.Hypot(got.StdError(), wantError)+1e-12) {
		t.Errorf("%s = %.6g ± %.2g, want %.6g ± %.2g", what, got.Mean, got.StdError(), want, wantError)
	}
}

func TestEveryRowOfTheReferenceIsMet(t *testing.T) {
	file, err := os.ReadFile("../../../../shared/data/paper-reference.csv")
	if err != nil {
		t.Skip("needs the shared data:", err)
	}
	rows := infertest.Must(csv.NewReader(strings.NewReader(string(file))).ReadAll())
	if len(rows) < 2 {
		t.Fatal("no rows")
	}
	for _, row := range rows[1:] {
		var trials, mean, stdError float64
		m := model(t, func(s *experiment.Setting) {
			infertest.Must(fmt.Sscan(strings.Join(row, " "), &s.N, &s.M, &s.Delta, &s.BER, &s.PAdv, &trials, &mean, &stdError))
			s.RelayBER = s.BER
		})
		agrees(t, fmt.Sprint(row[:5]), infertest.Must(m.PStar(10_000, seed)), mean, stdError)
	}
}

func TestOneSourceMeetsItsClosedForm(t *testing.T) {
	// p* is a product over bits, and the polluter's and the channel's flips add up
	// to p + q − 2pq. The paper says p + q − pq.
	const p, q, n = 0.2, 0.3, 4
	m := model(t, func(s *experiment.Setting) { s.N, s.M, s.Delta, s.RelayBER, s.PAdv = n, 1, 0, p, q })
	wrong := p + q - 2*p*q
	agrees(t, "mean p*", infertest.Must(m.PStar(20_000, seed)), math.Pow(wrong*p+(1-wrong)*(1-p), n), 0)
}

func TestAnUnheardSourceWithoutAHashLeavesNothingToInfer(t *testing.T) {
	got := infertest.Must(model(t, func(s *experiment.Setting) { s.N, s.BER, s.Delta = 6, 0.5, 0 }).PStar(200, seed))
	if math.Abs(got.Mean-1.0/64) > 1e-12 || got.Variance() > 1e-24 {
		t.Errorf("p* has mean %v and variance %v", got.Mean, got.Variance())
	}
}

func TestResultsDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m := model(t, func(s *experiment.Setting) { s.N, s.Adversary = 5, experiment.Stealth })
	results := func(cores int, seed experiment.Seed) string {
		runtime.GOMAXPROCS(cores)
		watch := experiment.Watch{Alpha: 0.01, Relays: 99, Symbols: 60, PacketSymbols: 25, GiveUpAfter: 20}
		return fmt.Sprint(infertest.Must(m.PStar(3001, seed)), infertest.Must(watch.Run(m, seed)), *infertest.Must(m.Detection(0.1, 4, 500, seed)))
	}
	if one := results(1, seed); one != results(7, seed) || one == results(1, experiment.Seed{User: 2}) {
		t.Error("results must depend on the seed, and not on the cores")
	}
}

func TestThePapersPolluterIsCaughtWithin150Symbols(t *testing.T) {
	m := model(t, func(s *experiment.Setting) { s.Hash = experiment.AffineOdd })
	watch := experiment.Watch{Alpha: 0.01, Relays: 1000, Symbols: 150, PacketSymbols: 150, GiveUpAfter: 1000}
	if caught := len(infertest.Must(watch.Run(m, seed))); caught < 950 {
		t.Errorf("%d of 1000 caught", caught)
	}
}

func TestHonestRelaysAreRarelyAccusedHoweverLongTheyAreWatched(t *testing.T) {
	for name, change := range map[string]func(*experiment.Setting){
		"affine":         func(*experiment.Setting) {},
		"three watchers": func(s *experiment.Setting) { s.Hash, s.Watchers = experiment.Parity, 3 },
		"cubic hash":     func(s *experiment.Setting) { s.Hash = experiment.Polynomial },
		"code":           func(s *experiment.Setting) { s.Code = experiment.Hamming },
	} {
		m := model(t, func(s *experiment.Setting) { s.N = 4; change(s) }).Honest()
		watch := experiment.Watch{Alpha: 0.2, Relays: 300, Symbols: 300, PacketSymbols: 100, GiveUpAfter: 300}
		if accused := len(infertest.Must(watch.Run(m, seed))); accused == 0 || accused > 60 {
			t.Errorf("%s: %d of 300 accused at α = 0.2", name, accused)
		}
	}
}

func TestTheStealthAdversaryIsCaughtOnQuietLinksToo(t *testing.T) {
	m := model(t, func(s *experiment.Setting) {
		s.N, s.Delta, s.BER, s.RelayBER, s.Adversary = 8, 0, 0.02, 0.002, experiment.Stealth
	})
	watch := experiment.Watch{Alpha: 1e-6, Relays: 100, Symbols: 300, PacketSymbols: 300, GiveUpAfter: 100}
	if caught := len(infertest.Must(watch.Run(m, seed))); caught < 100 {
		t.Errorf("%d of 100 caught", caught)
	}
}

func TestWhatHelpsAndHindersDetection(t *testing.T) {
	const gamma, beta = 0.05, 0.1
	needed := func(rule experiment.Rule, change func(*experiment.Setting)) experiment.Moments {
		m := model(t, func(s *experiment.Setting) { s.N, s.Hash = 6, experiment.AffineOdd; change(s) })
		symbols, ok := infertest.Must(m.Detection(gamma, 1024, 10_000, seed)).Needed(rule, gamma, beta)
		if !ok {
			t.Fatal("1024 symbols are too few")
		}
		return symbols
	}
	same := func(*experiment.Setting) {}
	base := needed(experiment.NeymanPearson, same)
	for name, pair := range map[string][2]experiment.Moments{
		"the ratio beats mean p*":       {base, needed(experiment.Threshold, same)},
		"looking once beats sequential": {base, needed(experiment.Sequential, same)},
		"flips are easier than stealth": {base, needed(experiment.NeymanPearson, func(s *experiment.Setting) { s.Adversary = experiment.Stealth })},
		"a code helps":                  {needed(experiment.NeymanPearson, func(s *experiment.Setting) { s.Code = experiment.Hamming }), base},
		"parity helps":                  {needed(experiment.NeymanPearson, func(s *experiment.Setting) { s.Hash = experiment.Parity }), base},
		"watchers help":                 {needed(experiment.NeymanPearson, func(s *experiment.Setting) { s.Watchers = 3 }), base},
	} {
		if fewer, more := pair[0], pair[1]; fewer.Mean+3*math.Hypot(fewer.StdError(), more.StdError()) > more.Mean {
			t.Errorf("%s: %.1f symbols against %.1f", name, fewer.Mean, more.Mean)
		}
	}
}

func TestDetectionOfAForwardedBitIsBinomial(t *testing.T) {
	// Both rules then count wrong bits, and at γ = 0.13 accuse from 4 in 16.
	m := model(t, func(s *experiment.Setting) { s.N, s.M, s.Delta, s.PAdv = 1, 1, 0, 0.25 })
	d := infertest.Must(m.Detection(0.13, 16, 50_000, seed))
	for rule := range experiment.Sequential {
		agrees(t, "caught", d.Caught(rule, len(d.Symbols)-1, 0.13), distuv.Binomial{N: 16, P: 0.3}.Survival(3), 0)
	}
}

func TestTheBallTestExceedsEpsilonButNotTwoBalls(t *testing.T) {
	const epsilon = 0.075 // just above the chance of three wrong bits
	m := model(t, func(s *experiment.Setting) { s.M, s.Watchers, s.Delta, s.PAdv = 2, 2, 4, 0 })
	passing := infertest.Must(m.BallTest(epsilon, 3000, seed))[0]
	if gamma, slack := 1-passing.Mean, 4*passing.StdError(); gamma-slack < epsilon || gamma-slack > formulas.GammaBound(epsilon, 2) {
		t.Errorf("γ = %v", gamma)
	}
}

func TestTheFormulaForBetaIsTooLow(t *testing.T) {
	m := model(t, func(s *experiment.Setting) { s.M, s.Watchers, s.Hash, s.PAdv = 2, 2, "polynomial:1", 0.5 })
	r := formulas.Radius(m.N, m.BER, 0.05)
	formula := formulas.TwoSources{N: m.N, Delta: m.Delta, R12: r, R21: r, R31: r, R32: r}.Beta()
	if passing := infertest.Must(m.BallTest(0.05, 500, seed)); passing[2].Mean < 5*formula || passing[2].Mean >= passing[0].Mean {
		t.Errorf("β is %v for v1 and %v for both; the formula gives %v", passing[0].Mean, passing[2].Mean, formula)
	}
}

func TestMatchedCodewordsMeetTheProofWithTrueVolumes(t *testing.T) {
	// The theorem takes a ball to hold 2^(n·H(p)) = 26 words, where it holds 11.
	m := model(t, func(s *experiment.Setting) { s.M, s.Delta, s.PAdv = 2, 0, 0.5 })
	counted := infertest.Must(m.Matched(3000, seed))
	agrees(t, "matched", counted, 11.0*11/1024, 0)
	if estimate := formulas.Matched(10, 0, []formulas.Overheard{{BER: 0.1}, {BER: 0.1}}); estimate < 4*counted.Mean {
		t.Errorf("the theorem gives %v, and the count %v", estimate, counted.Mean)
	}
}

func BenchmarkPaperTrial(b *testing.B) {
	infertest.Must(model(b, func(*experiment.Setting) {}).PStar(b.N, seed))
}

// Each iteration is a relay at the paper's setting, under the sequential test at α = 0.01.
func BenchmarkAccusedRelays(b *testing.B) {
	m := model(b, func(s *experiment.Setting) { s.Hash = experiment.AffineOdd })
	for _, c := range []struct {
		name    string
		model   *experiment.Model
		symbols int
	}{{"polluter", m, 150}, {"honest", m.Honest(), 10_000}} {
		b.Run(fmt.Sprint(c.name, " for ", c.symbols), func(b *testing.B) {
			watch := experiment.Watch{Alpha: 0.01, Relays: b.N, Symbols: c.symbols, PacketSymbols: c.symbols, GiveUpAfter: b.N}
			b.ReportMetric(float64(len(infertest.Must(watch.Run(c.model, seed)))), "accused")
		})
	}
}
