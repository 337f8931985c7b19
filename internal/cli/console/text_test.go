package console

import (
	"testing"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"pgregory.net/rapid"
)

func TestGroupedAgreesWithTheLibrary(t *testing.T) {
	english := message.NewPrinter(language.English)
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64().Draw(t, "n")
		if got, want := Grouped(n), english.Sprintf("%d", n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}
