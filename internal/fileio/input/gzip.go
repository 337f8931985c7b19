package input

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const gzipMagic = "\x1f\x8b"

// Unpack is Read for input that may be gzipped. The limit holds both
// before and after unpacking.
func Unpack(r io.Reader, expect Expect) (File, error) {
	// Empty gzip members unpack to nothing, so the packed bytes need a bound too.
	packed := &io.LimitedReader{R: r, N: int64(expect.Limit) + 1}
	buffered := bufio.NewReader(packed)
	magic, err := buffered.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return File{}, err
	}
	if string(magic) != gzipMagic {
		return Read(buffered, expect)
	}
	var file File
	unpacked, err := gzip.NewReader(buffered)
	if err == nil {
		file, err = Read(unpacked, expect)
	}
	switch {
	case packed.N == 0:
		return File{}, tooLarge(expect.Limit)
	case err != nil:
		return File{}, fmt.Errorf("unpacking gzip: %w", err)
	}
	return file, nil
}
