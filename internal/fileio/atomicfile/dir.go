package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Entry is one file of several that belong together.
type Entry struct {
	Name    string // without a directory
	Content []byte
}

// Prepare creates dir and checks that it can be written, so that a long run does
// not fail at its end.
func Prepare(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return cannotWrite(dir, err)
	}
	probe, err := os.Create(temporaryName(dir))
	if err != nil {
		return cannotWrite(dir, err)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// WriteAll puts the files into dir. It replaces any of the same names only once
// all of them are safely on disk.
func WriteAll(dir string, entries []Entry) error {
	var files []*File
	defer func() {
		for _, file := range files {
			file.Discard()
		}
	}()
	for _, entry := range entries {
		file, err := Create(filepath.Join(dir, entry.Name))
		if err != nil {
			return err
		}
		files = append(files, file)
		if _, err := file.Write(entry.Content); err != nil {
			return err
		}
		if err := file.temporary.Sync(); err != nil {
			return cannotWrite(file.path, err)
		}
	}
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// FillDir has fill write a tree out of sight, and then moves it into dir. If fill
// fails, dir is left as it was, or absent.
func FillDir(dir string, fill func(staging string) error) error {
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		defer func() { _ = os.Remove(dir) }() // This works only if nothing was put there.
	}
	staging := temporaryName(dir)
	if err := os.MkdirAll(staging, 0o777); err != nil {
		return cannotWrite(dir, err)
	}
	defer func() { _ = os.RemoveAll(staging) }()
	if err := fill(staging); err != nil {
		return err
	}
	entries, err := os.ReadDir(staging)
	if err != nil {
		return cannotWrite(dir, err)
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if err := os.Rename(filepath.Join(staging, entry.Name()), path); err != nil {
			return cannotWrite(path, err)
		}
	}
	return nil
}
