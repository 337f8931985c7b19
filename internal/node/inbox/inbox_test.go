package inbox

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
)

func open(t *testing.T, dir string, quota int64) *Inbox {
	t.Helper()
	b, err := Open(dir, quota)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func count(dir string) int {
	entries, _ := os.ReadDir(dir)
	return len(entries)
}

func TestNothingIsReplacedOrWrittenThrough(t *testing.T) {
	dir, outside := t.TempDir(), filepath.Join(t.TempDir(), "target")
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "a.txt"), []byte("mine"), 0o600), os.Symlink(outside, filepath.Join(dir, "a-2.txt")), os.Mkdir(filepath.Join(dir, "a-3.txt"), 0o700)); err != nil {
		t.Fatal(err)
	}
	path, err := open(t, dir, 1<<20).Store("a.txt", -1, strings.NewReader("theirs"))
	mine, _ := os.ReadFile(filepath.Join(dir, "a.txt"))
	theirs, _ := os.ReadFile(path)
	if _, gone := os.Stat(outside); err != nil || filepath.Base(path) != "a-4.txt" || string(mine) != "mine" || string(theirs) != "theirs" || gone == nil {
		t.Errorf("stored %q at %s, left %q: %v", theirs, path, mine, err)
	}
}

func TestAFailureLeavesNothingAndFreesTheQuota(t *testing.T) {
	dir, broken := t.TempDir(), errors.New("broken")
	if err := os.WriteFile(filepath.Join(dir, partialPrefix+"CRASH"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	b := open(t, dir, 200_000)
	if _, err := b.Store("x", -1, io.MultiReader(bytes.NewReader(make([]byte, 190_000)), iotest.ErrReader(broken))); !errors.Is(err, broken) || count(dir) != 0 {
		t.Fatalf("%d files left after %v", count(dir), err)
	}
	if _, err := b.Store("x", 5, bytes.NewReader(make([]byte, 200_001))); !errors.Is(err, ErrQuota) || count(dir) != 0 {
		t.Fatalf("a sender that understates the size: %d files left after %v", count(dir), err)
	}
	if _, err := b.Store("x", -1, bytes.NewReader(make([]byte, 200_000))); err != nil {
		t.Error(err)
	}
}

func TestFilesAtOnceShareTheQuota(t *testing.T) {
	dir := t.TempDir()
	b := open(t, dir, 5*minCharge)
	var senders sync.WaitGroup
	var stored atomic.Int64
	for range 20 {
		senders.Go(func() {
			if _, err := b.Store("empty", 0, strings.NewReader("")); err == nil {
				stored.Add(1)
			}
		})
	}
	senders.Wait()
	if stored.Load() != 5 || count(dir) != 5 {
		t.Errorf("%d confirmed and %d on disk, want 5", stored.Load(), count(dir))
	}
}

func TestTheDirectoryMayBeRemovedBetweenFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "inbox")
	b := open(t, dir, 1<<20)
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	if _, err := b.Store("x", -1, strings.NewReader("data")); err != nil || count(dir) != 1 {
		t.Errorf("%d files, and the error %v", count(dir), err)
	}
}
