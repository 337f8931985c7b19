package topology

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// seedRapid makes runs repeat, unless -rapid.seed asks for other cases.
func seedRapid(t *testing.T) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		if err := seed.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
}

func checkInvariants(m *Mesh) error {
	for i, name := range m.Names {
		if checkName(name) != nil || !utf8.ValidString(name) || i > 0 && m.Names[i-1] >= name {
			return fmt.Errorf("name %d, %q, is unfit to print or out of order", i, name)
		}
	}
	for i, l := range m.Links {
		inRange := l.Quality >= 0 && l.Quality <= 1 && l.BER >= 0 && l.BER <= maxBER && max(l.From, l.To) < len(m.Names)
		if !inRange || l.From == l.To || i > 0 && byEnds(m.Links[i-1], l) >= 0 {
			return fmt.Errorf("link %d, %+v, is out of range or out of order", i, l)
		}
	}
	return nil
}

// checkAnyInput holds for every input: a sound mesh, or an error that is safe to print.
func checkAnyInput(text []byte) error {
	m, err := Parse(bytes.NewReader(text))
	if err == nil {
		return checkInvariants(m)
	}
	if message := err.Error(); strings.ContainsFunc(message, steersTerminal) || !utf8.ValidString(message) || len(message) > 4096 {
		return fmt.Errorf("unsafe message %q", message)
	}
	return nil
}

func FuzzParse(f *testing.F) {
	for _, text := range samples(f) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := checkAnyInput(text); err != nil {
			t.Fatal(err)
		}
	})
}

func TestDamagedFilesAreReadOrRefusedSafely(t *testing.T) {
	seedRapid(t)
	scraps := rapid.SampledFrom([]string{"", "\x1b", `\u001b`, "\u009b", "\xff", `"`, ",", "\n", "{", "]", "-", "9", "e999", "null", "Infinity"})
	for _, original := range samples(t) {
		rapid.Check(t, func(t *rapid.T) {
			at := rapid.IntRange(0, len(original)).Draw(t, "at")
			end := min(at+rapid.IntRange(0, 8).Draw(t, "cut"), len(original))
			if err := checkAnyInput([]byte(original[:at] + scraps.Draw(t, "scrap") + original[end:])); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestOrderOfRowsChangesNothing(t *testing.T) {
	seedRapid(t)
	row := rapid.Custom(func(t *rapid.T) string {
		ends := rapid.Permutation([]string{"a", "b", "c", "d"}).Draw(t, "ends")
		return fmt.Sprintf("%s,%s,0.%d,%s", ends[0], ends[1], rapid.IntRange(1, 3).Draw(t, "quality"),
			rapid.SampledFrom([]string{"", "0", "0.1"}).Draw(t, "last"))
	})
	for _, header := range []string{"from,to,quality,ber\n", "{}\nsrc,dst,pdr,channel\n"} {
		rapid.Check(t, func(t *rapid.T) {
			rows := rapid.SliceOfN(row, 1, 20).Draw(t, "rows")
			first, firstErr := Parse(strings.NewReader(header + strings.Join(rows, "\n")))
			second, secondErr := Parse(strings.NewReader(header + strings.Join(rapid.Permutation(rows).Draw(t, "shuffled"), "\n")))
			if firstErr != nil || secondErr != nil || !slices.Equal(first.Names, second.Names) || !slices.Equal(first.Links, second.Links) {
				t.Fatalf("%v, %v\n%v, %v", first, firstErr, second, secondErr)
			}
		})
	}
}

func TestAMeshWrittenAsCSVComesBackExactly(t *testing.T) {
	seedRapid(t)
	rapid.Check(t, func(t *rapid.T) {
		want := Random(rapid.IntRange(2, 30).Draw(t, "nodes"), rapid.Uint64().Draw(t, "seed"))
		separator := rapid.SampledFrom([]string{",", ";", "\t", "|"}).Draw(t, "separator")
		text := []byte("from,to,quality\n")
		for _, l := range want.Links {
			text = fmt.Appendf(text, "%s,%s,%.1f%%\n", want.Names[l.From], want.Names[l.To], 100*l.Quality)
		}
		got, err := Parse(bytes.NewReader(bytes.ReplaceAll(text, []byte(","), []byte(separator))))
		if err != nil || !slices.Equal(got.Names, want.Names) || !slices.Equal(got.Links, want.Links) {
			t.Fatalf("got %v, %v\nwant %v", got, err, want)
		}
	})
}
