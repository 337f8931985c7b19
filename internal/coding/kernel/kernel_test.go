package kernel

import (
	"bytes"
	"flag"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

var wantTier = flag.String("tier", "", "fail unless this is the tier that was chosen")

func TestTheExpectedTierIsChosen(t *testing.T) {
	if *wantTier == "" {
		t.Skipf("no -tier given; this processor has %v", supported())
	}
	if got := Active().String(); got != *wantTier {
		t.Errorf("the tier is %s, want %s", got, *wantTier)
	}
}

func onEachTier[T interface{ Run(string, func(T)) bool }](t T, run func(T, *rand.Rand)) {
	defer func(best Tier) { tier = best }(tier)
	for _, tier = range supported() {
		t.Run(tier.String(), func(t T) { run(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// longMul is multiplication as taught in school, with no table.
func longMul(a, b byte) byte {
	product := 0
	for bit := 7; bit >= 0; bit-- {
		if product = product<<1 ^ int(b>>bit&1)*int(a); product > 0xFF {
			product ^= Poly
		}
	}
	return byte(product)
}

// randomBytes returns a slice at any alignment.
func randomBytes(random *rand.Rand, length int) []byte {
	data := make([]byte, random.IntN(Block)+length)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	return data[len(data)-length:]
}

func randomLaw(random *rand.Rand) *Law {
	var law Law
	for z := range law {
		law[z] = math.Ldexp(1+random.Float64(), random.IntN(80)-40)
	}
	return &law
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*math.Abs(want) }

func TestAddRows(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for length := range 600 {
			coefficients, stride := randomBytes(random, random.IntN(10)), random.IntN(length+40)
			if length%3 == 0 { // Plain Go has another way for many aligned rows.
				coefficients, stride = randomBytes(random, random.IntN(80)), stride&^(wordSize-1)
			}
			matrix := randomBytes(random, max(len(coefficients)-1, 0)*stride+length)
			got := randomBytes(random, Block+length+Block) // the margins must stay as they are
			want := slices.Clone(got)
			for i, c := range coefficients {
				for k := range length {
					want[Block+k] ^= longMul(c, matrix[i*stride+k])
				}
			}
			if AddRows(got[Block:][:length], coefficients, matrix, stride); !bytes.Equal(got, want) {
				t.Fatalf("wrong for %d rows of %d bytes", len(coefficients), length)
			}
		}
	})
}

func TestAddRowsInPlaceForEveryProduct(t *testing.T) {
	onEachTier(t, func(t *testing.T, _ *rand.Rand) {
		for c := range 256 {
			row := make([]byte, 256+c%40)
			for x := range row {
				row[x] = byte(x)
			}
			AddRows(row, []byte{byte(c) ^ 1}, row, 0)
			for x, got := range row {
				if got != longMul(byte(c), byte(x)) {
					t.Fatalf("%d·%d = %d", c, byte(x), got)
				}
			}
		}
	})
}

func TestAddToRows(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for rows := range 40 {
			coefficients, src := randomBytes(random, rows), randomBytes(random, Block*random.IntN(4))
			got := randomBytes(random, rows*len(src)+Block)
			want := slices.Clone(got)
			for at := range rows * len(src) {
				want[at] ^= longMul(coefficients[at/len(src)], src[at%len(src)])
			}
			if AddToRows(got[:rows*len(src)], coefficients, src); !bytes.Equal(got, want) {
				t.Fatalf("wrong for %d rows of %d bytes", rows, len(src))
			}
		}
	})
}

func TestShortSlicesNeverReachTheAssembly(t *testing.T) {
	data := make([]byte, 4*Block)
	var places Places
	places.Add(0)
	places.Add(Block)
	for name, call := range map[string]func(){
		"a short last row":  func() { AddRows(data[:Block], data[:2], data[:2*Block-1], Block) },
		"a negative stride": func() { AddRows(data[:Block], data[:2], data, -1) },
		"a missing row":     func() { AddToRows(data[:Block], data[:2], data[:Block]) },
		"a short word":      func() { places.Gather(data[:1], data) },
		"a short frame":     func() { places.Scatter(data[:Block], data) },
		"no key stream":     func() { KeyStream(nil, new([16]byte), 0) },
		"a short stream":    func() { Correlate(data[:Block], data[:Block+Window-1]) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestCorrelate(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for length := range 200 {
			x, stream := randomBytes(random, length), randomBytes(random, length+Window)
			var want [Lags]byte
			for j := range want {
				for k := range x {
					want[j] ^= longMul(x[k], stream[k+j])
				}
			}
			if got := Correlate(x, stream); got != want {
				t.Fatalf("%d bytes: got %x, want %x", length, got, want)
			}
		}
	})
}

func TestBlur(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		for _, odds := range []float64{0, 1e-9, 0.03, 1} {
			src := randomLaw(random)
			var plain Law
			blurPlain(&plain, src, odds)
			got := *src
			if Blur(&got, &got, odds); got != plain {
				t.Fatalf("odds %v: differs from the plain twin", odds)
			}
			for z := 0; z < len(got); z += 7 {
				var want float64
				for e := range src {
					want += src[z^e] * math.Pow(odds, float64(bits.OnesCount(uint(e))))
				}
				if !near(got[z], want) {
					t.Fatalf("odds %v: entry %d is %v, want %v", odds, z, got[z], want)
				}
			}
		}
	})
}

func TestDivide(t *testing.T) {
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		over, under := [Lanes]Law{*randomLaw(random), *randomLaw(random), *randomLaw(random), *randomLaw(random)}, randomLaw(random)
		var got, plain Ratios
		Divide(&got, &over, under)
		dividePlain(&plain, &over, under)
		for z := range got {
			for lane, ratio := range got[z] {
				if ratio != plain[z][lane] || !near(ratio, over[lane][z]/under[z]) {
					t.Fatalf("entry %d of lane %d is %v", z, lane, ratio)
				}
			}
		}
	})
}

func TestLogProduct(t *testing.T) {
	earlier := map[int][Lanes]float64{}
	onEachTier(t, func(t *testing.T, random *rand.Rand) {
		var ratios Ratios
		for z, ratio := range randomLaw(random) {
			ratios[z] = [Lanes]float64{ratio, MaxRatio, 1 / MaxRatio, 2 + random.Float64()}
		}
		for _, length := range []int{0, 1, 31, 32, 33, 64, 1400} {
			symbols := randomBytes(random, length)
			got := LogProduct(&ratios, symbols)
			if other, seen := earlier[length]; seen && other != got {
				t.Errorf("%d symbols: %v here, and %v on another tier", length, got, other)
			}
			earlier[length] = got
			for lane := range got {
				var want float64
				for _, z := range symbols {
					want += math.Log(ratios[z][lane])
				}
				if !near(got[lane], want) {
					t.Errorf("%d symbols, lane %d: got %v, want %v", length, lane, got[lane], want)
				}
			}
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	onEachTier(b, func(b *testing.B, random *rand.Rand) {
		const size = 1400
		dst, coefficients, matrix := randomBytes(random, size), randomBytes(random, 32), randomBytes(random, 32*size)
		law, laws, ratios := randomLaw(random), new([Lanes]Law), new(Ratios)
		for _, kernel := range []struct {
			name string
			run  func()
		}{
			{"AddRows/1", func() { AddRows(dst, coefficients[:1], matrix, size) }},
			{"AddRows/32", func() { AddRows(dst, coefficients, matrix, size) }},
			{"AddToRows", func() { AddToRows(matrix[:32*Block], coefficients, dst[:Block]) }},
			{"Correlate", func() { Correlate(dst, matrix) }},
			{"KeyStream", func() { KeyStream(matrix, (*[16]byte)(dst), size) }},
			{"Blur", func() { Blur(&laws[0], law, 0.01) }},
			{"Divide", func() { Divide(ratios, laws, law) }},
			{"LogProduct", func() { LogProduct(ratios, dst) }},
		} {
			b.Run(kernel.name, func(b *testing.B) {
				for b.Loop() {
					kernel.run()
				}
			})
		}
	})
}
