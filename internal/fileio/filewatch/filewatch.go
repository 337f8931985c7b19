// Package filewatch notices when a file has been edited or replaced. It polls,
// which works the same for editors, symbolic links and network file systems.
package filewatch

import (
	"context"
	"io/fs"
	"os"
	"time"
)

const period = 250 * time.Millisecond

// File is a file, as it was when last read.
type File struct {
	path string
	read fs.FileInfo
}

// Before notes the state of a file that is about to be read.
func Before(path string) *File {
	info, _ := os.Stat(path) // the reader reports a missing file
	return &File{path, info}
}

// Watch calls changed after each change, once the file has been still for a moment, until ctx ends.
func (f *File) Watch(ctx context.Context, changed func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for previous := f.read; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		current, _ := os.Stat(f.path)
		if same(current, previous) && !same(current, f.read) {
			f.read = current
			changed()
		}
		previous = current
	}
}

func same(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}
