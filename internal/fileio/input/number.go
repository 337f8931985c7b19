package input

import (
	"fmt"
	"strconv"
	"strings"
)

// Number reads a finite decimal number, with a point or a comma, or a
// percentage. It is for rates and costs: a comma never separates thousands.
func Number(s string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(s), "%")
	digits = strings.Replace(strings.TrimSpace(digits), ",", ".", 1)
	x, err := strconv.ParseFloat(digits, 64)
	// ParseFloat also takes NaN, infinities and hexadecimal.
	if err != nil || strings.Trim(digits, "0123456789.+-eE") != "" {
		return 0, fmt.Errorf("%s is not a number", Quote(s))
	}
	if percent {
		// Dividing rounds twice, and 5.7% would then differ from 0.057.
		if exact, err := strconv.ParseFloat(digits+"e-2", 64); err == nil {
			x = exact
		} else {
			x /= 100
		}
	}
	if x == 0 {
		return 0, nil // never the negative zero
	}
	return x, nil
}
