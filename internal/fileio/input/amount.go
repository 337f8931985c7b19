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
	byteRate     = regexp.MustCompile(`^([0-9.,]+) *([kKmMgG]?)(?:B|Bps|B/s|[Bb]ytes?/s)$`)
	// These may mark thousands. A point is in doubt only if the last decimal is a needless 0,
	// and not before seconds, which programs often print to three decimals.
	thousandsComma = regexp.MustCompile(`^[1-9][0-9]{0,2},[0-9]{3}(?:[^0-9]|$)`)
	thousandsPoint = regexp.MustCompile(`^[1-9][0-9]{0,2}\.[0-9]{2}0 *(?:$|[kgtb]|m$|m[bis])`)
)

// Bytes reads a size such as 5000, 64kB, 1.5MB or 2MiB.
func Bytes(text string) (int64, error) {
	return amount(text, bytesPattern, "bytes", "a size such as 5000, 64kB or 2MiB")
}

// BitRate reads bits a second, such as 250kbit/s or 6Mbit.
func BitRate(text string) (int64, error) {
	// A capital B means bytes, but is often typed for bits, and the two differ eightfold.
	if parts := byteRate.FindStringSubmatch(strings.TrimSpace(text)); parts != nil {
		if count, err := Number(parts[1]); err == nil {
			return 0, fmt.Errorf("%s counts bytes, and a rate is in bits; write %g%sbit/s, or %g%[3]sbit/s if you meant bits",
				Quote(text), 8*count, parts[2], count)
		}
	}
	return amount(text, ratePattern, "bits a second", "a rate such as 250kbit/s or 6Mbit/s")
}

// CheckThousands refuses an amount such as 1,500ms or 20.000, which means
// a thousand times more in one country than in another.
func CheckThousands(text string) error {
	switch plain := strings.ToLower(strings.TrimSpace(text)); {
	case thousandsComma.MatchString(plain):
		return fmt.Errorf("the comma in %s may mark thousands or decimals; leave it out, or use a point", Quote(text))
	case thousandsPoint.MatchString(plain):
		return fmt.Errorf("the point in %s may mark thousands or decimals; leave out the point, or the zeros at the end", Quote(text))
	}
	return nil
}

func amount(text string, pattern *regexp.Regexp, unit, wanted string) (int64, error) {
	wrong := fmt.Errorf("%s is not %s", Quote(text), wanted)
	parts := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return 0, wrong
	}
	if err := CheckThousands(text); err != nil {
		return 0, err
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
