package input

import (
	"encoding/json"
	"testing"
)

func TestJSONError(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"n\": x}": "line 2, column 6: invalid character 'x'",
		`{"n": "1"}`:   `"n" cannot hold a JSON string`,
		`[]`:           "a JSON array, where an object was expected",
	} {
		var into struct {
			N int `json:"n"`
		}
		wantError(t, JSONError([]byte(text), json.Unmarshal([]byte(text), &into)), want)
	}
}

func TestCheckNesting(t *testing.T) {
	for _, text := range []string{`[[1,2,3],[4],[]]`, `["[[[,,,\"[[[,,,"]`, `]],,,`} {
		if err := CheckNesting([]byte(text), 2, 3); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
	wantError(t, CheckNesting([]byte(`["\\",{"a":[]}]`), 2, 3), "line 1, column 12: nested deeper than the limit of 2 levels")
	wantError(t, CheckNesting([]byte(`[1,[],3,4]`), 2, 3), "a list longer than the limit of 3 entries")
}

func TestQuoteInfinityLeavesStringsAlone(t *testing.T) {
	text := []byte(`[Infinity,"Infinity",Infinity]`)
	QuoteInfinity(text)
	if want := `[   "inf","Infinity",   "inf"]`; string(text) != want {
		t.Errorf("got %s, want %s", text, want)
	}
}
