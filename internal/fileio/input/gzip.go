package input

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const gzipMagic = "\x1f\x8b"

// UnpackedText is Text for input that may be gzipped. The limit holds both
// before and after unpacking.
func UnpackedText(r io.Reader, limit int) ([]byte, error) {
	// Empty gzip members unpack to nothing, so the packed bytes need a bound too.
	packed := &io.LimitedReader{R: r, N: int64(limit) + 1}
	buffered := bufio.NewReader(packed)
	magic, err := buffered.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(magic) != gzipMagic {
		return Text(buffered, limit)
	}
	var text []byte
	unpacked, err := gzip.NewReader(buffered)
	if err == nil {
		text, err = Text(unpacked, limit)
	}
	switch {
	case packed.N == 0:
		return nil, tooLarge(limit)
	case err != nil:
		return nil, fmt.Errorf("unpacking gzip: %w", err)
	}
	return text, nil
}
