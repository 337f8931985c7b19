package input

import (
	"math"
	"testing"
)

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{
		"0.5": 0.5, "0,5": 0.5, ",5": 0.5, "\t5.7%": 0.057, "5,7\u00a0%": 0.057, "5e1%": 0.5, "1E-3": 0.001, "-2": -2, "-0": 0,
	} {
		if got, err := Number(text); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Errorf("%q: %g, %v; want %g", text, got, err, want)
		}
	}
	for _, text := range []string{"", "%", "5%%", "NaN", "inf", "0x1p-2", "1_0", "1e999", "1,000.5", "1 2"} {
		_, err := Number(text)
		wantError(t, err, "is not a number")
	}
}
