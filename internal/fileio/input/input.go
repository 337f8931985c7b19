// Package input reads the text files that people type or export, and words the
// errors about them.
package input

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// startBytes is how much of a long file is judged before the rest is read.
const startBytes = 256 << 10

// File is text in UTF-8, whatever it was saved in.
type File struct {
	Text    []byte
	Guessed Guesses
}

// Expect says what a file must be.
type Expect struct {
	Limit int // in bytes
	// Start, if set, gets the start of a long file, which may end anywhere. Its error refuses the file.
	Start func(text []byte) error
}

// Read reads all of r. It honours a byte-order mark, and takes what is not Unicode as
// Windows-1252. A long file that does not start as expected is refused without being read.
func Read(r io.Reader, expect Expect) (File, error) {
	r = io.LimitReader(r, int64(expect.Limit)+1)
	raw, err := io.ReadAll(io.LimitReader(r, startBytes))
	if err == nil && len(raw) == startBytes {
		if err = expect.checkStart(raw); err == nil {
			raw, err = io.ReadAll(io.MultiReader(bytes.NewReader(raw), r))
		}
	}
	if err != nil {
		return File{}, err
	}
	if len(raw) > expect.Limit {
		return File{}, tooLarge(expect.Limit)
	}
	return decode(raw)
}

// Text is Read for a file that holds no names, so that a guess at its encoding can do no harm.
func Text(r io.Reader, limit int) ([]byte, error) {
	file, err := Read(r, Expect{Limit: limit})
	return file.Text, err
}

func (e Expect) checkStart(raw []byte) error {
	start, err := decode(bytes.Clone(raw))
	if err != nil || e.Start == nil {
		return err
	}
	return e.Start(start.Text)
}

func decode(raw []byte) (File, error) {
	file, err := toUTF8(raw)
	if at := bytes.IndexByte(file.Text, 0); at >= 0 {
		return File{}, fmt.Errorf("%s: a zero byte, so this is not text (save it as UTF-8)", Place(file.Text, int64(at)))
	}
	return file, err
}

func tooLarge(limit int) error {
	if limit%(1<<20) != 0 {
		return fmt.Errorf("larger than the limit of %d bytes", limit)
	}
	return fmt.Errorf("larger than the limit of %d MiB", limit>>20)
}

// Place names the line and column of a byte offset.
func Place(text []byte, offset int64) string {
	before := text[:min(max(offset, 0), int64(len(text)))]
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("line %d, column %d", bytes.Count(before, []byte("\n"))+1, column)
}
