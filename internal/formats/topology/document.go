package topology

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// document is a JSON object whose lists are decoded an entry at a time, so
// that memory stays small and an error can name the entry's line.
type document struct {
	text []byte
	// starts has the offset of each member's value, by its key in lower case.
	starts map[string]int
}

func newDocument(text []byte) (document, error) {
	if err := input.CheckNesting(text, maxDepth, maxListItems); err != nil {
		return document{}, err
	}
	input.QuoteInfinity(text)
	if !json.Valid(text) {
		return document{}, input.JSONError(text, json.Unmarshal(text, new(skipped)))
	}
	return objectAt(text, 0)
}

// objectAt returns the object at an offset of valid JSON.
func objectAt(text []byte, offset int) (document, error) {
	doc := document{text, map[string]int{}}
	decoder := json.NewDecoder(bytes.NewReader(text[offset:]))
	if token, _ := decoder.Token(); token != json.Delim('{') {
		return doc, errors.New("an object was expected")
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return doc, err
		}
		key := strings.ToLower(fmt.Sprint(token))
		start := doc.nextValue(offset + int(decoder.InputOffset()))
		if doc.has(key) {
			return doc, fmt.Errorf("%s: a second %s", doc.place(start), input.Quote(key))
		}
		doc.starts[key] = start
		if err := decoder.Decode(new(skipped)); err != nil {
			return doc, err
		}
	}
	return doc, nil
}

func (doc document) nextValue(offset int) int {
	return len(doc.text) - len(bytes.TrimLeft(doc.text[offset:], " \t\r\n:,"))
}

func (doc document) place(offset int) string { return input.Place(doc.text, int64(offset)) }

func (doc document) has(key string) bool {
	_, ok := doc.starts[key]
	return ok
}

// scalar returns a member's text, or "" if it is absent or no scalar.
func (doc document) scalar(key string) scalar {
	var s scalar
	if !doc.has(key) || json.NewDecoder(bytes.NewReader(doc.text[doc.starts[key]:])).Decode(&s) != nil {
		return ""
	}
	return s
}

// keys returns the members' keys, in order.
func (doc document) keys() []string { return slices.Sorted(maps.Keys(doc.starts)) }

// each calls visit on every entry of the list called key, and adds the place to
// its error. An entry may lack the optional keys, but not misspell them.
func each[Entry any](doc document, key string, visit func(Entry) error, optional ...string) error {
	start, ok := doc.starts[key]
	if !ok {
		return withHint(missingError{key}, doc.keys())
	}
	return eachAt(doc, start, strconv.Quote(key), visit, optional...)
}

// eachAt is each for the list at an offset, which messages call name.
func eachAt[Entry any](doc document, start int, name string, visit func(Entry) error, optional ...string) error {
	return doc.walk(start, name, func(_ int, raw []byte) error { return visitEntry(raw, visit, optional) })
}

// walk calls visit with the offset and the text of each entry of a list.
func (doc document) walk(start int, name string, visit func(at int, raw []byte) error) error {
	decoder := json.NewDecoder(bytes.NewReader(doc.text[start:]))
	switch token, _ := decoder.Token(); {
	case bytes.HasPrefix(doc.text[start:], []byte("null")): // how Go programs write an empty list
		return nil
	case token != json.Delim('['):
		return fmt.Errorf("%s: %s must be a list", doc.place(start), name)
	}
	for number := 1; decoder.More(); number++ {
		at := doc.nextValue(start + int(decoder.InputOffset()))
		var raw json.RawMessage
		err := decoder.Decode(&raw)
		if err == nil {
			err = visit(at, raw)
		}
		if err != nil {
			return fmt.Errorf("%s: entry %d of %s: %w", doc.place(at), number, name, err)
		}
	}
	return nil
}

// visitEntry decodes one JSON object for visit, and words what is wrong with it.
func visitEntry[Entry any](raw []byte, visit func(Entry) error, optional []string) error {
	var entry Entry
	err := json.Unmarshal(raw, &entry)
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		if mistyped.Field == "" {
			return fmt.Errorf("a JSON %s, where an object was expected", mistyped.Value)
		}
		return fmt.Errorf("%q cannot hold a JSON %s", mistyped.Field, mistyped.Value)
	} else if err != nil {
		return err
	}
	// Listing the keys is slow, and needless for an entry that has them all.
	absent := func(key string) bool { return !bytes.Contains(raw, []byte(`"`+key+`"`)) }
	if err = visit(entry); err == nil && !slices.ContainsFunc(optional, absent) {
		return nil
	}
	var members map[string]skipped
	if err := json.Unmarshal(raw, &members); err != nil {
		return err
	}
	keys := slices.Sorted(maps.Keys(members))
	if err != nil {
		return withHint(err, keys)
	}
	for _, key := range optional {
		if slip := misspelling(key, keys); slip != "" {
			return fmt.Errorf("unknown key %s (did you mean %q?)", input.Quote(slip), key)
		}
	}
	return nil
}

// withHint points at the key that may be a slip for a missing one.
func withHint(err error, keys []string) error {
	if missing, ok := errors.AsType[missingError](err); ok {
		if slip := misspelling(missing.key, keys); slip != "" {
			return fmt.Errorf("%w (is %s a misspelling of it?)", err, input.Quote(slip))
		}
	}
	return err
}

// skipped is a JSON value that nobody needs.
type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }
