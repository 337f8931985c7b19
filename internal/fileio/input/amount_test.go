package input

import "testing"

func TestAmounts(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, "5000": 5000, "64kB": 64_000, "1,5 MB": 1_500_000, "2MiB": 2 << 20, "1T": 1e12, "1e6": 1e6, "0,125kb": 125} {
		if got, err := Bytes(text); got != want || err != nil {
			t.Errorf("%q is %d bytes, want %d: %v", text, got, want, err)
		}
	}
	for text, want := range map[string]int64{"250kbit/s": 250_000, "5.5 Mbps": 5_500_000, "6M": 6e6, "9600": 9600} {
		if got, err := BitRate(text); got != want || err != nil {
			t.Errorf("%q is %d bit/s, want %d: %v", text, got, want, err)
		}
	}
	for _, text := range []string{"", "-1", "1.5", "1,000", "1,000,000", "5%", "9e99", "1 bit", "NaN"} {
		if got, err := Bytes(text); err == nil {
			t.Errorf("%q was taken for %d bytes", text, got)
		}
	}
}

func TestAmountsThatCouldMeanTwoThings(t *testing.T) {
	for _, text := range []string{"20.000", "1.500 kB", "1.000MiB", "20.000 B", "1,500MB"} {
		_, err := Bytes(text)
		wantError(t, err, "may mark thousands or decimals")
	}
	for text, want := range map[string]string{
		"6MBps": "write 48Mbit/s, or 6Mbit/s if you meant bits", "1,5 kB/s": "write 12kbit/s", "6MB": "counts bytes",
		"250.000": "may mark thousands", "1.200kbit/s": "may mark thousands",
	} {
		_, err := BitRate(text)
		wantError(t, err, want)
	}
	for text, want := range map[string]int64{"2.048Mbit/s": 2_048_000, "0.500M": 500_000, "6MBit/s": 6e6, "6MBPS": 6e6} {
		if got, err := BitRate(text); got != want || err != nil {
			t.Errorf("%q is %d bit/s, want %d: %v", text, got, want, err)
		}
	}
}
