package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
)

// JSONError rewords an error from unmarshalling text, with its place and without Go's type names.
func JSONError(text []byte, err error) error {
	var syntax *json.SyntaxError
	var mistyped *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		return fmt.Errorf("%s: %w", Place(text, syntax.Offset-1), err)
	case errors.As(err, &mistyped) && mistyped.Field == "":
		return fmt.Errorf("%s: a JSON %s, where an object was expected", Place(text, mistyped.Offset-1), mistyped.Value)
	case errors.As(err, &mistyped):
		return fmt.Errorf("%s: %q cannot hold a JSON %s", Place(text, mistyped.Offset-1), mistyped.Field, mistyped.Value)
	}
	return err
}

// CheckJSONStart refuses text that cannot be the start of JSON.
func CheckJSONStart(text []byte) error {
	// The text may end within a character, or a word such as Infinity, which would look like a fault.
	const longestWord = 16
	err := json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok && int(syntax.Offset) < len(text)-longestWord {
		return JSONError(text, err)
	}
	return nil
}

// CheckNesting refuses JSON that nests deeper than maxDepth, or has a list or
// object of more than maxItems. Decoding would spend far more memory on such
// text than its size suggests. Syntax errors are left to the decoder.
func CheckNesting(text []byte, maxDepth, maxItems int) error {
	var commas []int // one count for each open bracket
	for at, c := range outsideStrings(text) {
		switch {
		case c == '[' || c == '{':
			if len(commas) == maxDepth {
				return fmt.Errorf("%s: nested deeper than the limit of %d levels", Place(text, int64(at)), maxDepth)
			}
			commas = append(commas, 0)
		case len(commas) == 0:
		case c == ']' || c == '}':
			commas = commas[:len(commas)-1]
		case c == ',':
			if commas[len(commas)-1]++; commas[len(commas)-1] == maxItems {
				return fmt.Errorf("%s: a list longer than the limit of %d entries", Place(text, int64(at)), maxItems)
			}
		}
	}
	return nil
}

// QuoteInfinity turns the bare Infinity that Python writes, which is not JSON,
// into the string "inf". It works in place, and every offset stays as it is.
func QuoteInfinity(text []byte) {
	for at, c := range outsideStrings(text) {
		if c == 'I' && bytes.HasPrefix(text[at:], []byte("Infinity")) {
			// The loop is past this byte, so the quote must open at a later one.
			copy(text[at:], `   "inf"`)
		}
	}
}

func outsideStrings(text []byte) iter.Seq2[int, byte] {
	return func(yield func(int, byte) bool) {
		quoted := false
		for at := 0; at < len(text); at++ {
			switch c := text[at]; {
			case c == '"':
				quoted = !quoted
			case quoted && c == '\\':
				at++
			case !quoted && !yield(at, c):
				return
			}
		}
	}
}
