package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// listFlag is a flag that takes values separated by commas, and may be repeated.
type listFlag[T comparable] struct {
	values []T
	parse  func(string) (T, error)
	given  bool
}

func newListFlag[T comparable](parse func(string) (T, error), defaults ...T) *listFlag[T] {
	return &listFlag[T]{values: defaults, parse: parse}
}

func (l *listFlag[T]) Set(text string) error {
	if !l.given {
		l.values, l.given = nil, true
	}
	for item := range strings.SplitSeq(text, ",") {
		value, err := l.parse(strings.TrimSpace(item))
		if err != nil {
			return err
		}
		l.values = append(l.values, value)
	}
	return nil
}

func (l *listFlag[T]) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(l.values), "[]"), " ", ",")
}

func (*listFlag[T]) Type() string { return "list" }

// axis is a list whose values are picked by number.
type axis struct {
	length int
	pick   func(i int)
}

func (l *listFlag[T]) into(target *T) axis {
	return axis{len(l.values), func(i int) { *target = l.values[i] }}
}

// rateFlag is a flag of one number, which like a list's may be written as 10%.
type rateFlag float64

func newRateFlag(target *float64, initial float64) *rateFlag {
	*target = initial
	return (*rateFlag)(target)
}

func (r *rateFlag) Set(text string) error {
	if strings.Contains(text, ",") {
		return errors.New("this takes one number, with a decimal point")
	}
	number, err := input.Number(text)
	*r = rateFlag(number)
	return err
}

func (r *rateFlag) String() string { return strconv.FormatFloat(float64(*r), 'g', -1, 64) }

func (*rateFlag) Type() string { return "rate" }

func parseName(text string) (string, error) { return text, nil }

// parseWhole also takes 1e6.
func parseWhole(text string) (int, error) {
	number, err := input.Number(text)
	if err != nil || number != math.Trunc(number) || number < 0 || number > min(1<<53, math.MaxInt) {
		return 0, fmt.Errorf("%s is not a whole number from 0 to 2^53", input.Quote(text))
	}
	return int(number), nil
}

// parseUnsigned also takes 0x11D.
func parseUnsigned[T uint32 | uint64](text string) (T, error) {
	digits, base := text, 10
	if hex, ok := strings.CutPrefix(strings.ToLower(text), "0x"); ok {
		digits, base = hex, 16
	}
	number, err := strconv.ParseUint(digits, base, 64)
	if err != nil || uint64(T(number)) != number {
		return 0, fmt.Errorf("%s is not a whole number from 0 to %d", input.Quote(text), ^T(0))
	}
	return T(number), nil
}
