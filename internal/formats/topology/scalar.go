package topology

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// scalar is the text of a JSON string, number or boolean, since exporters
// differ on which they quote. It is empty for null.
type scalar string

func (s *scalar) UnmarshalJSON(raw []byte) error {
	switch raw[0] {
	case '"', 'n', '[', '{':
		return json.Unmarshal(raw, (*string)(s))
	}
	*s = scalar(raw)
	return nil
}

// is reports whether s is one of the keywords, whatever the letter case.
func (s scalar) is(words ...string) bool {
	return slices.Contains(words, strings.ToLower(strings.TrimSpace(string(s))))
}

// field is a scalar and the key that it came from.
type field struct {
	key   string
	value scalar
}

func required(fields ...field) error {
	for _, f := range fields {
		if f.value == "" {
			return missingError{f.key}
		}
	}
	return nil
}

// missingError is a required field that is absent or empty.
type missingError struct{ key string }

func (e missingError) Error() string { return fmt.Sprintf("%q is missing", e.key) }
