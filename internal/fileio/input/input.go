// Package input reads the text files that people type or export, and words the
// errors about them.
package input

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// Text reads all of r as UTF-8. It honours a byte-order mark, takes what is not
// Unicode as Windows-1252, and refuses more than limit bytes.
func Text(r io.Reader, limit int) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > limit {
		return nil, tooLarge(limit)
	}
	text, err := toUTF8(raw)
	if err != nil {
		return nil, err
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("%s: a zero byte, so this is not text (save it as UTF-8)", Place(text, int64(at)))
	}
	return text, nil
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
