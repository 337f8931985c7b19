package filename

import (
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestOrdinaryNamesStay(t *testing.T) {
	for _, name := range []string{"photo.jpg", "Straße 1 (neu).tar.gz", "地図.png", "a..b"} {
		if got := Safe(name); got != name {
			t.Errorf("%q became %q", name, got)
		}
	}
}

func FuzzSafe(f *testing.F) {
	for _, name := range []string{"", ".", "..", "../x", "/etc/passwd", `..\x`, "-rf", "a\x00b", "\x1b[2J", "\xff", "\u202egpj.exe", strings.Repeat("é", 200) + ".jpg", "a." + strings.Repeat("x", 300)} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		safe := Numbered(Safe(name), 999_999)
		if filepath.Base(safe) != safe || !filepath.IsLocal(safe) || len(safe) > 255 || !utf8.ValidString(safe) ||
			strings.ContainsAny(safe[:1], ".-") || strings.ContainsAny(safe, "\\\x00\x1b\n\u202e") {
			t.Errorf("%q became %q", name, safe)
		}
	})
}
