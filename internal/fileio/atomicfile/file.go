// Package atomicfile writes files that appear under their names only when they are whole.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a file on its way to its name.
type File struct {
	path      string // as the user gave it
	target    string // after symbolic links
	special   bool   // a device or a pipe, which has to be written to and not replaced
	temporary *os.File
}

// Create starts a file. It fails now if the file could not be put in place later.
func Create(path string) (*File, error) {
	f := &File{path: path, target: path}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		f.target = resolved
	}
	dir, mode := filepath.Dir(f.target), fs.FileMode(0o666)
	replaces := false
	switch info, err := os.Stat(path); {
	case path == "":
		return nil, errors.New("cannot write a file with an empty name")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, cannotWrite(f.path, err)
	case info.IsDir():
		return nil, cannotWrite(f.path, errors.New("it is a directory"))
	case info.Mode().IsRegular():
		mode, replaces = info.Mode().Perm(), true
	default:
		f.special, dir, mode = true, os.TempDir(), 0o600
	}
	var err error
	f.temporary, err = os.OpenFile(temporaryName(dir), os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, cannotWrite(f.path, err)
	}
	if replaces {
		_ = f.temporary.Chmod(mode) // undoes the umask, on file systems that have modes
	}
	return f, nil
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.temporary.Write(p)
	return n, cannotWrite(f.path, err)
}

// Commit gives the file its name, replacing what had it.
func (f *File) Commit() error {
	defer f.Discard()
	if f.special {
		return cannotWrite(f.path, f.copyOut())
	}
	if err := errors.Join(f.temporary.Sync(), f.temporary.Close()); err != nil {
		return cannotWrite(f.path, err)
	}
	return cannotWrite(f.path, os.Rename(f.temporary.Name(), f.target))
}

func (f *File) copyOut() error {
	if _, err := f.temporary.Seek(0, io.SeekStart); err != nil {
		return err
	}
	out, err := os.OpenFile(f.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, f.temporary)
	return errors.Join(err, out.Close())
}

// Discard removes the file unless it was committed.
func (f *File) Discard() {
	_ = f.temporary.Close()
	_ = os.Remove(f.temporary.Name())
}

func temporaryName(dir string) string { return filepath.Join(dir, ".awdog-"+rand.Text()) }

// cannotWrite names the user's path, and not the temporary one.
func cannotWrite(path string, err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = onPath.Err
	}
	if onRename, ok := errors.AsType[*os.LinkError](err); ok {
		err = onRename.Err
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %q: %w", path, err)
}
