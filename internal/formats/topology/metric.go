package topology

import (
	"fmt"
	"math"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// rate reads the field called key as a number from 0 to most.
func rate(key, text string, most float64) (float64, error) {
	if text == "" {
		return 0, missingError{key}
	}
	x, err := input.Number(text)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s: %w", key, err)
	case x >= 0 && x <= most:
		return x, nil
	case x > 1 && x <= 100*most && !strings.Contains(text, "%"):
		return 0, fmt.Errorf("%s %g is outside 0 to %g (for a percentage, write %g%%)", key, x, most, x)
	}
	return 0, fmt.Errorf("%s %g is outside 0 to %g", key, x, most)
}

// cost reads the field called key as a routing cost, which may be infinite.
func cost(key string, text scalar) (float64, error) {
	if text == "" {
		return 0, missingError{key}
	}
	if text.is("inf", "infinite", "infinity") {
		return math.Inf(1), nil
	}
	x, err := input.Number(string(text))
	if err != nil {
		return 0, fmt.Errorf("%s: %w", key, err)
	}
	if x < 0 {
		return 0, fmt.Errorf("%s %g is negative", key, x)
	}
	return x, nil
}

// inverse reads a cost that counts the tries for one success as a rate.
func inverse(key string, tries float64) (float64, error) {
	if tries < 1 {
		return 0, fmt.Errorf("%s %g is below 1, the cost of a perfect link", key, tries)
	}
	return 1 / tries, nil
}
