package inbox

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"example.com/awdog/internal/node/resume"
)

var errCut = errors.New("cut")

// cutOff leaves a part of a's file, and returns its last mark.
func cutOff(t *testing.T, b *Inbox, part []byte) resume.Mark {
	t.Helper()
	if _, err := b.Resume(t.Context(), "a", "file", -1, resume.Mark{}, io.MultiReader(bytes.NewReader(part), iotest.ErrReader(errCut))); !errors.Is(err, errCut) {
		t.Fatal(err)
	}
	marks, err := b.Held(t.Context(), "a", "file")
	if err != nil || len(marks) == 0 || marks[len(marks)-1].Offset != int64(len(part)) {
		t.Fatalf("it holds %v: %v", marks, err)
	}
	return marks[len(marks)-1]
}

func TestAPartOutlivesARestartAndBelongsToItsSender(t *testing.T) {
	dir := t.TempDir()
	mark := cutOff(t, open(t, dir, 1<<20), []byte("first "))
	b := open(t, dir, 1<<20)
	if marks, _ := b.Held(t.Context(), "b", "file"); marks != nil {
		t.Errorf("another sender is told of %v", marks)
	}
	if _, err := b.Resume(t.Context(), "b", "file", -1, mark, strings.NewReader("theirs")); !errors.Is(err, ErrNoPart) {
		t.Errorf("another sender: got %v", err)
	}
	path, err := b.Resume(t.Context(), "a", "file", -1, mark, strings.NewReader("second"))
	if got, _ := os.ReadFile(path); err != nil || string(got) != "first second" || count(dir) != 1 {
		t.Errorf("stored %q among %d files: %v", got, count(dir), err)
	}
}

func TestAPartThatChangedOnDiskIsNeverPublished(t *testing.T) {
	dir := t.TempDir()
	b := open(t, dir, 1<<20)
	mark := cutOff(t, b, []byte("first "))
	if err := os.WriteFile(filepath.Join(dir, keptName("a", "file")), []byte("worst and longer"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := b.Resume(t.Context(), "a", "file", -1, mark, strings.NewReader("second")); !errors.Is(err, ErrNoPart) {
		t.Errorf("got %v", err)
	}
	path, err := b.Resume(t.Context(), "a", "file", -1, resume.Mark{}, strings.NewReader("anew"))
	if got, _ := os.ReadFile(path); err != nil || string(got) != "anew" {
		t.Errorf("stored %q: %v", got, err)
	}
}

func TestAPartCountsOnceAndExpires(t *testing.T) {
	dir, part := t.TempDir(), make([]byte, 60_000)
	b := open(t, dir, 100_000)
	mark := cutOff(t, b, part)
	if _, err := b.Store("other", -1, bytes.NewReader(part)); !errors.Is(err, ErrQuota) || !strings.Contains(err.Error(), "60000 of them") {
		t.Errorf("beside the part: got %v", err)
	}
	path, err := b.Resume(t.Context(), "a", "file", 100_000, mark, bytes.NewReader(part[:40_000]))
	if err = errors.Join(err, os.Remove(path)); err != nil {
		t.Fatalf("a file that just fits: %v", err)
	}

	mark = cutOff(t, b, part)
	if _, err := b.Resume(t.Context(), "a", "file", -1, mark, bytes.NewReader(part)); !errors.Is(err, ErrQuota) || count(dir) != 0 {
		t.Errorf("one that does not fit leaves %d files: %v", count(dir), err)
	}

	cutOff(t, b, part)
	for age, want := range []int{1, 0} {
		then := time.Now().Add(-KeptFor + time.Hour - 2*time.Hour*time.Duration(age))
		if err := os.Chtimes(filepath.Join(dir, keptName("a", "file")), then, then); err != nil {
			t.Fatal(err)
		}
		if b.Expire(); count(dir) != want {
			t.Errorf("%d parts from %v, want %d", count(dir), then, want)
		}
	}
}
