package prooffile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
)

const sample, sample2 = "testdata/version1.proof", "testdata/version2.proof"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lieIn(file []byte, nodes *roster.Roster) trust.Lie {
	proof, err := Unmarshal(file)
	if err != nil {
		return trust.NoLie
	}
	return trust.Verify(proof, nodes, proof.PacketSize())
}

func TestSampleHoldsUntilAnyByteChanges(t *testing.T) {
	t.Run("1", func(t *testing.T) { holdsUntilAnyByteChanges(t, sample, "testdata/roster.yaml") })
	t.Run("2", func(t *testing.T) { holdsUntilAnyByteChanges(t, sample2, "testdata/roster2.yaml") })
}

func holdsUntilAnyByteChanges(t *testing.T, sample, rosterFile string) {
	file, nodes := must(os.ReadFile(sample)), must(roster.Load(rosterFile))
	if lie := lieIn(file, nodes); lie != trust.InputPrint || !bytes.Equal(Marshal(must(Load(sample))), file) {
		t.Fatalf("the sample shows %q, or is written differently now", lie)
	}
	for at := range file {
		for _, change := range []byte{1 << (at % 8), 0xff} {
			changed := bytes.Clone(file)
			if changed[at] ^= change; lieIn(changed, nodes) != trust.NoLie {
				t.Errorf("it holds with byte %d changed by %#x", at, change)
			}
		}
		if _, err := Unmarshal(file[:at]); err == nil {
			t.Errorf("it parses when cut to %d bytes", at)
		}
	}
}

func TestBadFilesSayWhy(t *testing.T) {
	for file, want := range map[string]string{
		"":                                    "not an awdog proof",
		"awdog proof 3\nxyz":                  "version 3, and this awdog reads up to version 2",
		"awdog proof 1\r\nxyz":                "as binary",
		"awdog proof 1\n\xff\xff\x18\x00\x00": "damaged", // another kind of notice
	} {
		if _, err := Unmarshal([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestSaveStaysInsideAndReplacesNothing(t *testing.T) {
	dir, first, second := filepath.Join(t.TempDir(), "new"), must(Load(sample)), must(Load(sample))
	second.Finder++
	for _, c := range []struct {
		node  string
		proof *frame.Proof
		want  string
	}{
		{"b", first, "b.proof"}, {"b", second, "b-2.proof"}, {"b", first, "b.proof"}, {"b", second, "b-2.proof"},
		{"../up", first, "_._up.proof"}, {"-rf $(x)", first, "_rf___x_.proof"},
		{strings.Repeat("é", 127), first, strings.Repeat("é", 48) + ".proof"},
	} {
		path := must(Save(dir, c.node, c.proof))
		if path != filepath.Join(dir, c.want) || must(Load(path)).Finder != c.proof.Finder {
			t.Errorf("%q was saved as %s, want %s", c.node, path, c.want)
		}
	}
	if entries := must(os.ReadDir(dir)); len(entries) != 5 {
		t.Errorf("left %v", entries)
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(must(os.ReadFile(sample)))
	f.Add(must(os.ReadFile(sample2)))
	f.Fuzz(func(t *testing.T, file []byte) {
		if proof, err := Unmarshal(file); err == nil && !bytes.Equal(Marshal(proof), file) {
			t.Error("two files give one proof")
		}
	})
}
