package topology

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func samples(t testing.TB) []string {
	t.Helper()
	entries, err := os.ReadDir("testdata")
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "small.") {
			texts = append(texts, sample(t, entry.Name()))
		}
	}
	for _, name := range []string{"real.batctl.txt", "real.batctl.json", "real.babeld.txt", "real.babeld-log.txt"} {
		texts = append(texts, sample(t, name))
	}
	return texts
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal("packing failed:", err)
	}
	return packed.String()
}

func TestEveryFormatInEveryEncoding(t *testing.T) {
	for _, text := range samples(t) {
		want := parse(t, text)
		wantSame(t, "below a title", parse(t, "Our mesh, May\n\n"+text), want)
		for _, e := range []encoding.Encoding{
			unicode.UTF8BOM, charmap.Windows1252,
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			saved, err := e.NewEncoder().String("\r\n" + strings.ReplaceAll(text, "\n", "\r\n"))
			if err != nil {
				t.Fatal(err)
			}
			for _, got := range []*Mesh{parse(t, saved), parse(t, gzipped(t, saved))} {
				if e == charmap.Windows1252 { // TestAGuessAtTheCodePageIsTold covers this note
					got.LeftOut = slices.DeleteFunc(got.LeftOut, func(note string) bool { return strings.Contains(note, "not in UTF-8") })
				}
				wantSame(t, fmt.Sprint(e), got, want)
			}
		}
	}
}

func TestLoadNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	broken := filepath.Join(dir, "broken.csv")
	if err := os.WriteFile(broken, []byte("from,to,quality\na,b,x\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdin, err := os.Open(broken)
	if err != nil {
		t.Fatal(err)
	}
	defer func(original *os.File) {
		os.Stdin = original
		if err := stdin.Close(); err != nil {
			t.Error(err)
		}
	}(os.Stdin)
	os.Stdin = stdin
	for path, want := range map[string]string{
		broken:    broken + ": line 2: quality",
		"-":       "standard input: line 2: quality",
		dir:       dir + ": ",
		"\x1b[2J": `"\x1b[2J": `,
	} {
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), want) || strings.ContainsFunc(err.Error(), steersTerminal) {
			t.Errorf("Load(%q): %q, want %s", path, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	const header = "from,to,quality\n"
	var crowd strings.Builder
	for pair := range MaxNodes / 2 {
		fmt.Fprintf(&crowd, "a%d,b%[1]d,1\n", pair)
	}
	wantSize(t, parse(t, header+crowd.String()), MaxNodes, MaxNodes)
	wantRefused(t, []refusal{
		{" \n", "the file is empty"},
		{`{"hello": 1}`, "not a known format"},
		{"[\n{}\n]", "not a known format"},
		{header + crowd.String() + "a0,c,1\n", "line 32770: more than the limit of 65536 nodes"},
		{header + "a," + strings.Repeat("b", maxNameBytes+1) + ",1\n", "longer than the limit of 255 bytes"},
		{header + strings.Repeat(",", maxLineBytes+1), "line 2: longer than the limit of 65536 bytes"},
		{header + `a,"` + strings.Repeat("b\n", maxLineBytes), "line 2: a quote is not closed"},
		{sample(t, "small.txtinfo.txt") + strings.Repeat(" a", maxLineBytes), "line 21: longer than the limit"},
		{strings.Repeat(`{"a":`, maxDepth+1), "line 1, column 321: nested deeper than the limit of 64 levels"},
		{`{"nodes":[` + strings.Repeat("0,", maxListItems), "a list longer than the limit"},
		{gzipped(t, header) + strings.Repeat(gzipped(t, strings.Repeat("a", 1<<20)), 4096), "unpacking gzip: larger than the limit of 64 MiB"},
	})
}

func TestAGuessAtTheCodePageIsTold(t *testing.T) {
	const header = "from,to,quality\n"
	for garbled, text := range map[string]string{
		"Ìîñò":  header + "\xcc\xee\xf1\xf2,b,1\n",                       // Мост in Windows-1251
		"Plzeò": edited(t, "small.meshviewer.json", "attic", "Plze\xf2"), // Plzeň in Windows-1250, beside UTF-8
	} {
		want := `1 name not in UTF-8: read as Windows-1252, which gives "` + garbled + `"; if that is wrong, save the file as UTF-8`
		if notes := parse(t, text).LeftOut; !slices.Contains(notes, want) {
			t.Errorf("the notes are %q", notes)
		}
	}
	wantLeftOut(t, parse(t, "Stra\xdfen\n"+header+"a,b,1\n"))
	wantRefused(t, []refusal{{header + "\x89\xae\x8d\xaa,b,1\n", "is neither UTF-8 nor Windows-1252"}}) // Shift JIS
}

func TestJunkIsRefusedFromItsFirstBytes(t *testing.T) {
	const size, enough = 4 << 20, 300 << 10
	noise := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // which never fails
	for name, c := range map[string]refusal{
		"noise":         {string(noise), "a zero byte"},
		"gzipped noise": {gzipped(t, string(noise)), "a zero byte"},
		"erased flash":  {strings.Repeat("\xff", size), "not a known format"},
		"a log":         {strings.Repeat("link up, 54 Mbit/s\n", size/19), "not a known format"},
		"a JSON list":   {"[" + strings.Repeat("{},", size/3), "not a known format"},
		"rich text":     {strings.Repeat(`{\rtf1 `, size/7), "line 1, column 2: invalid character"},
	} {
		r := strings.NewReader(c.text)
		if _, err := Parse(r); err == nil || !strings.Contains(err.Error(), c.want) || len(c.text)-r.Len() > enough {
			t.Errorf("%s: %v, after %d bytes", name, err, len(c.text)-r.Len())
		}
	}
}

func TestNoLongFileIsTakenForJunk(t *testing.T) {
	for _, text := range samples(t) {
		wantSame(t, "with empty lines", parse(t, text+strings.Repeat("\n", 300<<10)), parse(t, text))
	}
	graph := edited(t, "small.netjson.json", "4096", "Infinity")
	for end := 1; end < len(graph); end++ {
		if err := checkStart([]byte(graph[:end])); err != nil {
			t.Fatalf("cut after %d bytes: %v", end, err)
		}
	}
}
