package topology

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/awdog/internal/fileio/input"
)

// normalName gives one spelling to names that look the same. Text that was pasted from a
// page often has no-break spaces, and characters without any width.
func normalName(name string) string {
	const withoutWidth = "\u00ad\u200b\u2060\ufeff" // not the joiners, which some scripts need
	name = strings.Map(func(r rune) rune {
		switch {
		case r <= unicode.MaxASCII:
		case unicode.Is(unicode.Zs, r):
			return ' '
		case strings.ContainsRune(withoutWidth, r):
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(strings.TrimSpace(name))
}

// roughName is the same for names that differ only as two people, or two programs, would type one name.
func roughName(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case unicode.In(r, unicode.Cf, unicode.Variation_Selector):
			return -1
		case unicode.Is(unicode.Dash, r):
			return '-'
		case unicode.Is(unicode.Quotation_Mark, r):
			return '\''
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
	return strings.Join(strings.Fields(name), " ")
}

// checkName lets the rest of the program print a name without escaping it.
func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("a node's name is empty")
	case len(name) > maxNameBytes:
		return fmt.Errorf("the name %s is longer than the limit of %d bytes", input.Quote(name), maxNameBytes)
	case strings.ContainsFunc(name, steersTerminal):
		return fmt.Errorf("the name %s holds a control character", input.Quote(name))
	}
	return nil
}

// misspelling returns the word that stands in for an absent want, or "".
func misspelling(want string, words []string) string {
	slip := ""
	for _, word := range words {
		if strings.EqualFold(word, want) {
			return ""
		}
		if slip == "" && input.Misspelt(word, want) {
			slip = word
		}
	}
	return slip
}

func steersTerminal(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
