package wifi

import "testing"

func TestRatesThatNoCardHas(t *testing.T) {
	for _, text := range []string{"", "6", "7Mbit/s", "6MB", "mcs", "mcs-1", "mcs32", "fast"} {
		if rate, err := ParseRate(text); err == nil {
			t.Errorf("%q was taken for %v", text, rate)
		}
	}
}

func FuzzParseRate(f *testing.F) {
	f.Add("5.5Mbit/s")
	f.Add("MCS 12")
	f.Fuzz(func(t *testing.T, text string) {
		rate, err := ParseRate(text)
		if err != nil {
			return
		}
		if again, err := ParseRate(rate.String()); err != nil || again != rate || rate.Bits() <= 0 {
			t.Errorf("%q is %v, and then %v: %v", text, rate, again, err)
		}
	})
}
