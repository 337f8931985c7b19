package input

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

var (
	bytesPattern = regexp.MustCompile(`^([0-9.,]+(?:e[0-9]+)?) *(?:([kmgt])(i?))?b?$`)
	ratePattern  = regexp.MustCompile(`^([0-9.,]+(?:e[0-9]+)?) *(?:([kmg])())?(?:bit|bit/s|bits/s|bps)?$`)
	thousands    = regexp.MustCompile(`^[1-9][0-9]{0,2},[0-9]{3}$`)
)

// Bytes reads a size such as 5000, 64kB, 1.5MB or 2MiB.
func Bytes(text string) (int64, error) {
	return amount(text, bytesPattern, "bytes", "a size such as 5000, 64kB or 2MiB")
}

// BitRate reads bits a second, such as 250kbit/s or 6Mbit.
func BitRate(text string) (int64, error) {
	return amount(text, ratePattern, "bits a second", "a rate such as 250kbit/s or 6Mbit/s")
}

func amount(text string, pattern *regexp.Regexp, unit, wanted string) (int64, error) {
	wrong := fmt.Errorf("%s is not %s", Quote(text), wanted)
	parts := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return 0, wrong
	}
	if thousands.MatchString(parts[1]) {
		return 0, fmt.Errorf("the comma in %s may mark thousands or decimals; leave it out, or use a point", Quote(text))
	}
	value, err := Number(parts[1])
	if prefix, base := parts[2], 1000.0; prefix != "" {
		if parts[3] == "i" {
			base = 1024
		}
		value = math.Round(value * math.Pow(base, float64(1+strings.Index("kmgt", prefix))))
	}
	if err != nil || value >= 1<<62 {
		return 0, wrong
	}
	if value != math.Trunc(value) {
		return 0, fmt.Errorf("%s is not a whole number of %s", Quote(text), unit)
	}
	return int64(value), nil
}
