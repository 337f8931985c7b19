package observation

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// value is a piece of valid JSON, with its place. Decoding into structs would take
// a missing error rate or a null symbol for 0, and could not name a place in a list.
type value struct {
	place string
	raw   json.RawMessage // nil if absent
}

func (v value) absent() bool { return v.raw == nil }

func (v value) errorf(format string, args ...any) error {
	if v.place == "" {
		return fmt.Errorf(format, args...)
	}
	return fmt.Errorf("%s: %w", v.place, fmt.Errorf(format, args...))
}

// expected says that v is not what it should be.
func (v value) expected(what string) error {
	if v.absent() {
		return v.errorf("missing; it should be %s", what)
	}
	switch v.raw[0] {
	case '{':
		return v.errorf("an object, where %s was expected", what)
	case '[':
		return v.errorf("a list, where %s was expected", what)
	case '"':
		var text string
		_ = json.Unmarshal(v.raw, &text) // a list's string may be cut at a comma, and then stays empty
		return v.errorf("the text %s, where %s was expected", input.Quote(text), what)
	}
	return v.errorf("%.40s is not %s", v.raw, what)
}

// object is a JSON object whose keys are all known and different.
type object struct {
	value
	fields map[string]json.RawMessage
}

func (v value) object(keys ...string) (object, error) {
	o := object{v, map[string]json.RawMessage{}}
	if v.absent() || v.raw[0] != '{' {
		return o, v.expected("an object with the keys " + strings.Join(keys, ", "))
	}
	decoder := json.NewDecoder(bytes.NewReader(v.raw))
	if _, err := decoder.Token(); err != nil {
		return o, err
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return o, err
		}
		key, _ := token.(string)
		if !slices.Contains(keys, key) {
			return o, v.errorf("unknown key %s%s", input.Quote(key), cmp.Or(input.Hint(key, keys), " (the keys are "+strings.Join(keys, ", ")+")"))
		}
		if o.fields[key] != nil {
			return o, v.errorf("the key %q stands twice", key)
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return o, err
		}
		o.fields[key] = raw
	}
	return o, nil
}

// get treats null as absent.
func (o object) get(key string) value {
	v := value{place: strings.TrimPrefix(o.place+"."+key, ".")}
	if string(o.fields[key]) != "null" {
		v.raw = o.fields[key]
	}
	return v
}

func (v value) list(limit int) (items []value, err error) {
	if v.absent() || v.raw[0] != '[' {
		return nil, v.expected("a list")
	}
	decoder := json.NewDecoder(bytes.NewReader(v.raw))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		if len(items) == limit {
			return nil, v.errorf("more than the limit of %d", limit)
		}
		item := value{place: fmt.Sprintf("%s[%d]", v.place, len(items))}
		err = decoder.Decode(&item.raw)
		items = append(items, item)
	}
	return items, err
}

func (v value) oneOf(choices ...string) (string, error) {
	var text string
	if json.Unmarshal(v.raw, &text) != nil || !slices.Contains(choices, text) {
		return "", v.expected("one of " + strings.Join(choices, ", "))
	}
	return text, nil
}

func (v value) number() (float64, error) {
	number, err := strconv.ParseFloat(string(v.raw), 64)
	if err != nil {
		return 0, v.expected("a number")
	}
	return number, nil
}

// parseWhole also takes 5.0 and 1e3, as numerical tools write them.
func parseWhole(raw []byte, most uint64) (uint64, bool) {
	if whole, err := strconv.ParseUint(string(raw), 10, 64); err == nil {
		return whole, whole <= most
	}
	number, err := strconv.ParseFloat(string(raw), 64)
	return uint64(number), err == nil && number >= 0 && number < 1<<53 && number == math.Trunc(number) && uint64(number) <= most
}

func whole[T int | uint16 | uint32 | uint64](v value, most T) (T, error) {
	number, ok := parseWhole(v.raw, uint64(most))
	if !ok {
		return 0, v.expected(fmt.Sprintf("a whole number from 0 to %d", most))
	}
	return T(number), nil
}

// wholes reads a list that may be millions long.
func wholes[T uint16 | uint64](v value, most T) ([]T, error) {
	if v.absent() || v.raw[0] != '[' {
		return nil, v.expected("a list of whole numbers")
	}
	inside := bytes.TrimSpace(v.raw[1 : len(v.raw)-1])
	numbers := []T{}
	if len(inside) == 0 {
		return numbers, nil
	}
	// Anything but a number fails at its first piece, so commas inside it do no harm.
	for piece := range bytes.SplitSeq(inside, []byte(",")) {
		piece = bytes.TrimSpace(piece)
		number, ok := parseWhole(piece, uint64(most))
		if !ok {
			_, err := whole(value{fmt.Sprintf("%s[%d]", v.place, len(numbers)), piece}, most)
			return nil, err
		}
		numbers = append(numbers, T(number))
	}
	return numbers, nil
}
