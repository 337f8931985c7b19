package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestTextDecodes(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":                   "né €",
		"a mark":                  "\ufeffné €",
		"two marks":               "\ufeff\ufeffné €",
		"Windows-1252":            "n\xe9 \x80",
		"one pasted byte":         "né \x80",
		"UTF-16LE":                "\xff\xfen\x00\xe9\x00 \x00\xac\x20",
		"UTF-16BE":                "\xfe\xff\x00n\x00\xe9\x00 \x20\xac",
		"UTF-16LE without a mark": "n\x00\xe9\x00 \x00\xac\x20",
		"UTF-16BE without a mark": "\x00n\x00\xe9\x00 \x20\xac",
	} {
		if text, err := Text(strings.NewReader(raw), len(raw)); err != nil || string(text) != "né €" {
			t.Errorf("%s: %q, %v", name, text, err)
		}
	}
}

func TestWindows1252ThatLooksLikeUTF8InOnePlace(t *testing.T) {
	if text, err := Text(strings.NewReader("\x84gr\xfc\xdf\x93"), 100); err != nil || string(text) != "„grüß“" {
		t.Errorf("%q, %v", text, err)
	}
}

func TestOnlyGuessedCharactersAreInDoubt(t *testing.T) {
	file, err := Read(strings.NewReader("né über n\xf8 \x81"), Expect{Limit: 100})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{"plain": false, "né": false, "nø": true} {
		if got, err := file.Guessed.Check(name); got != want || err != nil {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	_, err = file.Guessed.Check(strings.Fields(string(file.Text))[3])
	wantError(t, err, "neither UTF-8 nor Windows-1252")
}

func TestALongFileIsReadWhole(t *testing.T) {
	// For some of these, the start ends in the middle of a character.
	for padding := range 3 {
		want := strings.Repeat("a", padding) + strings.Repeat("€", startBytes/2)
		file, err := Read(strings.NewReader(want), Expect{Limit: len(want), Start: func(text []byte) error {
			clear(text) // which must not reach the result
			return nil
		}})
		if err != nil || string(file.Text) != want || file.Guessed != "" {
			t.Errorf("%d of %d bytes, guesses %q, %v", len(file.Text), len(want), file.Guessed, err)
		}
	}
}

func TestTextRefuses(t *testing.T) {
	_, err := Text(strings.NewReader("12345"), 4)
	wantError(t, err, "larger than the limit of 4 bytes")
	_, err = Text(strings.NewReader("ab\né\x00"), 100)
	wantError(t, err, "line 2, column 2: a zero byte")
}

func TestPlaceStaysInsideTheText(t *testing.T) {
	for offset, want := range map[int64]string{-1: "line 1, column 1", 2: "line 2, column 1", 99: "line 2, column 3"} {
		if got := Place([]byte("a\néb"), offset); got != want {
			t.Errorf("offset %d: %s, want %s", offset, got, want)
		}
	}
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, text)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestUnpack(t *testing.T) {
	const limit = 100
	full := strings.Repeat("a", limit)
	for raw, want := range map[string]string{"": "", "a": "a", full: full, gzipped(t, full): full, gzipped(t, "n\xe9"): "né"} {
		if file, err := Unpack(strings.NewReader(raw), Expect{Limit: limit}); err != nil || string(file.Text) != want {
			t.Errorf("%q: %q, %v", raw, file.Text, err)
		}
	}
	for raw, want := range map[string]string{
		full + "a":                         "larger than the limit",
		gzipped(t, full+"a"):               "unpacking gzip: larger than the limit",
		strings.Repeat(gzipped(t, ""), 50): "larger than the limit",
		gzipped(t, full)[:15]:              "unpacking gzip: unexpected EOF",
	} {
		_, err := Unpack(strings.NewReader(raw), Expect{Limit: limit})
		wantError(t, err, want)
	}
}

func FuzzUnpack(f *testing.F) {
	for _, raw := range []string{"\ufeffa\xff", "\xff\xfea\x00\x00\xd8", "\xef\xbb", gzipped(f, "a")} {
		f.Add([]byte(raw))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		const limit = 1024
		file, err := Unpack(bytes.NewReader(raw), Expect{Limit: limit})
		text := file.Text
		if err == nil && (!utf8.Valid(text) || bytes.Contains(text, []byte{0}) || utf8.RuneCount(text) > limit) {
			t.Fatalf("accepted as %q", text)
		}
	})
}
