package input

import (
	"slices"
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"n223", "n228", "n056", "n322", "n224", "Tower", "Tower"}
	for name, want := range map[string][]string{
		"n232":      {"n223", "n322", "n224"},
		"TOWR":      {"Tower"},
		"elsewhere": nil,
	} {
		if got := nearest(name, known); !slices.Equal(got, want) {
			t.Errorf("%s: %q, want %q", name, got, want)
		}
	}
}

func TestMisspelt(t *testing.T) {
	for word, want := range map[string]bool{"form": true, "Fro": true, "From": false, "frog": true, "room": false, "": false} {
		if got := Misspelt(word, "from"); got != want {
			t.Errorf("%q: %t, want %t", word, got, want)
		}
	}
}

func TestMessagesAreSafeForATerminal(t *testing.T) {
	if got, want := Hint("ab", []string{"a\x1b", "abc"}), ` (did you mean "a\x1b" or "abc"?)`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := Quote(strings.Repeat("é", 500)), `"`+strings.Repeat("é", maxQuoted)+`"...`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
