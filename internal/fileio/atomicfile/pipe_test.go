//go:build unix

package atomicfile_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAPipeIsWrittenToAndNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(path, 0o600))
	file, committed := start(t, path, []byte("through")), make(chan error)
	go func() { committed <- file.Commit() }()
	wantContent(t, path, []byte("through"))
	check(t, <-committed)
	if info, _ := os.Stat(path); info.Mode().Type() != fs.ModeNamedPipe {
		t.Errorf("mode %v", info.Mode())
	}
}
