package watchdog_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/watchdog"
)

func TestLogRatiosOfAForwardedPacket(t *testing.T) {
	o := forwarded(rand.New(rand.NewPCG(1, 1)), 1, 0)
	o.Relay.Symbols[0] = 0b0100
	const honest, polluted = 0.05, 0.05 + 0.2 - 2*0.05*0.2
	const wrongBit, rightBit = polluted / honest, (1 - polluted) / (1 - honest)
	want := wrongBit * rightBit * rightBit * rightBit
	infertest.Near(t, "ratio", math.Exp(infertest.Must(o.LogRatios(0.2))[0]), want, 1e-12)
}

func TestASampleKeepsEachSymbolWithItsHash(t *testing.T) {
	o := frame(infertest.Must(watchdog.AffineHash(watchdog.Field{Bits: 8, Poly: 0x11D}, 2, 1, 0)), 500)
	rest, sample := infertest.Must(o.PStar()), infertest.Must(o.Sample(50, 7))
	for _, pStar := range infertest.Must(sample.PStar()) {
		at := slices.IndexFunc(rest, func(other float64) bool { return math.Abs(other-pStar) < 1e-9*pStar })
		if at < 0 {
			t.Fatalf("p* = %v is not that of a later symbol", pStar)
		}
		rest = rest[at+1:]
	}
	if hashed := len(sample.Relay.Hashes); len(sample.Relay.Symbols) != 50 || hashed < 10 || hashed > 40 || len(o.Inputs[0].Symbols) != 1100 {
		t.Errorf("%d symbols, %d of them hashed", len(sample.Relay.Symbols), hashed)
	}
}

func TestWatchersTogetherNeedFewerSymbols(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var alone, together int
	for range 50 {
		// The relay flips the same bits for every watcher, under different noise.
		sent, watchers := forwarded(rng, 500, 0.05).Relay.Symbols, []watchdog.Observation{}
		for range 3 {
			o := forwarded(rng, 500, 0)
			for i := range sent {
				o.Relay.Symbols[i] ^= sent[i]
			}
			watchers = append(watchers, o)
		}
		alone += infertest.Must(newTest(t, 1e-6).AddSymbols(watchers[0]))
		together += infertest.Must(newTest(t, 1e-6).AddSymbols(watchers[0], watchers[1:]...))
	}
	if 2*together > alone {
		t.Errorf("three watchers used %d symbols, and one %d", together, alone)
	}
}

func TestAHashSharpensAFrame(t *testing.T) {
	hash := infertest.Must(watchdog.ParityHash(watchdog.Field{Bits: 8, Poly: 0x11D}, 0x55, 0xAA))
	evidence := func(hashed, polluted int) float64 {
		o := frame(hash, hashed)
		for i := range polluted {
			o.Relay.Symbols[i] ^= 1
			if i < hashed {
				o.Relay.Hashes[i] = hash.Of(1)
			}
		}
		test := newTest(t, 1e-6)
		addFrame(t, test, o, math.Inf(1))
		return test.LogEvidence()
	}
	if honest, unhashed, hashed := evidence(1100, 0), evidence(0, 60), evidence(1100, 60); honest > 0 || hashed < unhashed+50 {
		t.Errorf("log evidence %v if honest, %v without hashes, %v with them", honest, unhashed, hashed)
	}
}

// Hashes of no bits tell nothing, but take a frame off the path for plain bytes.
func TestPlainBytesGetTheEvidenceOfAnyOtherFrame(t *testing.T) {
	for _, polluted := range []int{0, 200} {
		evidence := func(hashed int) float64 {
			o, test := frame(watchdog.Hash{}, hashed), newTest(t, 1e-6)
			for i := range polluted {
				o.Relay.Symbols[i] ^= 0x81
			}
			addFrame(t, test, o, math.Inf(1))
			return test.LogEvidence()
		}
		if plain, general := evidence(0), evidence(1); math.Abs(plain-general) > 1e-9*math.Abs(general) || (plain > 0) != (polluted > 0) {
			t.Errorf("%d polluted symbols: log evidence %v as bytes, and %v otherwise", polluted, plain, general)
		}
	}
}

func TestATestThatWasNeverMadeAccusesNobody(t *testing.T) {
	for _, test := range []*watchdog.Test{nil, {}} {
		if test.Malicious() || test.LogEvidence() != 0 {
			t.Errorf("log evidence %v", test.LogEvidence())
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestMistakesWithHashesCodesAndTestsAreErrors(t *testing.T) {
	field := watchdog.Field{Bits: 8, Poly: 0x11D}
	good := frame(watchdog.Hash{}, 0)
	spoilt := func(spoil func(*watchdog.Observation)) error {
		o := frame(infertest.Must(watchdog.PolynomialHash(field, 2, 0, 1)), 3)
		spoil(&o)
		return errorOf(o.PStar())
	}
	random := good
	random.RandomData = true
	foreign := good
	foreign.Field.Poly = 0x11B
	for want, err := range map[string]error{
		"masks[0] is 256":                 errorOf(watchdog.ParityHash(field, 256)),
		"0 to 8 bits, not 9":              errorOf(watchdog.AffineHash(field, 9, 1, 0)),
		"coefficients, not 0":             errorOf(watchdog.PolynomialHash(field, 2)),
		"field: a symbol has":             errorOf(watchdog.ParityHash(watchdog.Field{})),
		"corrects 1 error or more":        errorOf(watchdog.BCHCode(8, 0)),
		"flip rate NaN":                   errorOf(good.LogRatios(math.NaN())),
		"1 symbol or more, not -1":        errorOf(good.Sample(-1, 1)),
		"from NewTest":                    errorOf(new(watchdog.Test).AddSymbols(good)),
		"must come from NewTest":          (*watchdog.Test)(nil).AddFrame(good, 1),
		"others[0]: its field":            errorOf(newTest(t, 0.1).AddSymbols(good, foreign)),
		"others[0]: 5 symbols":            errorOf(newTest(t, 0.1).AddSymbols(good, infertest.Must(good.Sample(5, 1)))),
		"RandomData is for one watcher":   errorOf(newTest(t, 0.1).AddSymbols(good, random)),
		"hash: made for the field":        spoilt(func(o *watchdog.Observation) { o.Field.Poly = 0x11B }),
		"relay: hash 1 is 4":              spoilt(func(o *watchdog.Observation) { o.Relay.Hashes[1] = 4 }),
		"inputs[0]: hash 2 is 1, but":     spoilt(func(o *watchdog.Observation) { o.Inputs[0].Hashes[2] = 1 }),
		"relay: 1101 hashes":              spoilt(func(o *watchdog.Observation) { o.Relay.Hashes = make([]uint16, 1101) }),
		"relay: under a code":             spoilt(func(o *watchdog.Observation) { o.Relay.Code = watchdog.Code{1} }),
		"inputs: 256 are more than the l": spoilt(func(o *watchdog.Observation) { o.Inputs = make([]watchdog.Input, 256) }),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
