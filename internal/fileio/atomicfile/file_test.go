package atomicfile_test

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/fileio/atomicfile"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t testing.TB, path string, pieces ...[]byte) *atomicfile.File {
	t.Helper()
	file, err := atomicfile.Create(path)
	check(t, err)
	for _, piece := range pieces {
		_, err = file.Write(piece)
		check(t, err)
	}
	return file
}

func wantContent(t testing.TB, path string, want []byte) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

// Until the commit the old file is untouched, and afterwards nothing else is left.
func FuzzReplace(f *testing.F) {
	f.Add([]byte("new content"), uint8(3), true)
	f.Add([]byte("never seen"), uint8(0), false)
	f.Add([]byte{}, uint8(9), true)
	f.Fuzz(func(t *testing.T, content []byte, piece uint8, commit bool) {
		dir, want := t.TempDir(), []byte("old")
		path := filepath.Join(dir, "file")
		check(t, os.WriteFile(path, want, 0o600))
		file := start(t, path, slices.Collect(slices.Chunk(content, 1+int(piece)))...)
		if wantContent(t, path, want); commit {
			check(t, file.Commit())
			want = content
		}
		file.Discard()
		wantContent(t, path, want)
		if left, _ := os.ReadDir(dir); len(left) != 1 {
			t.Errorf("left %v", left)
		}
	})
}

func TestALinkAndAModeSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix modes")
	}
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	check(t, os.WriteFile(target, nil, 0o600))
	check(t, os.Chmod(target, 0o662))
	check(t, os.Symlink("target", link))
	check(t, start(t, link, []byte("new")).Commit())
	wantContent(t, target, []byte("new"))
	if info, _ := os.Stat(target); info.Mode() != 0o662 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	dir := t.TempDir()
	missing, taken := filepath.Join(dir, "no", "file"), filepath.Join(dir, "taken")
	_, inNoDirectory := atomicfile.Create(missing)
	_, isDirectory := atomicfile.Create(dir)
	file := start(t, taken)
	check(t, os.Mkdir(taken, 0o700))
	for path, err := range map[string]error{missing: inNoDirectory, dir: isDirectory, taken: file.Commit()} {
		if err == nil || !strings.Contains(err.Error(), filepath.Base(path)) || strings.Contains(err.Error(), ".awdog-") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}
