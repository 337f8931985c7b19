package atomicfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/awdog/internal/fileio/atomicfile"
)

func TestAFailedWriteChangesNothing(t *testing.T) {
	dir := t.TempDir()
	if err := atomicfile.WriteAll(dir, []atomicfile.Entry{{Name: "a", Content: []byte("old")}}); err != nil {
		t.Fatal(err)
	}
	if err := atomicfile.Prepare(filepath.Join(dir, "b")); err != nil {
		t.Fatal(err)
	}
	err := atomicfile.WriteAll(dir, []atomicfile.Entry{{Name: "a", Content: []byte("new")}, {Name: "b"}})
	if err == nil || !strings.Contains(err.Error(), "it is a directory") {
		t.Errorf("got error %v", err)
	}
	content, _ := os.ReadFile(filepath.Join(dir, "a"))
	if entries, _ := os.ReadDir(dir); string(content) != "old" || len(entries) != 2 {
		t.Errorf("a holds %q, beside %v", content, entries)
	}
}
