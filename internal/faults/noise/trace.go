package noise

import (
	"bytes"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"example.com/awdog/internal/fileio/input"
)

// maxTrace is the most text that a trace may have, after gzip.
const maxTrace = 64 << 20

// trace replays recorded errors.
type trace struct {
	errors  []byte // sent XOR received, of all frames one after the other
	damaged []int  // where in errors the damaged frames begin
}

func loadTrace(path string) (*trace, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	t, err := readTrace(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func notHexadecimal(line int) error {
	return fmt.Errorf("line %d: not pairs of hexadecimal digits; a trace has sent XOR received, one frame a line", line)
}

func checkHexadecimal(start []byte) error {
	if rest := bytes.TrimLeft(start, "0123456789abcdefABCDEF \t\r\n"); len(rest) > 0 {
		return notHexadecimal(1 + bytes.Count(start[:len(start)-len(rest)], []byte("\n")))
	}
	return nil
}

// readTrace reads one frame a line in hexadecimal, gzipped or not.
func readTrace(r io.Reader) (*trace, error) {
	file, err := input.Unpack(r, input.Expect{Limit: maxTrace, Start: checkHexadecimal})
	if err != nil {
		return nil, err
	}
	t, number := new(trace), 0
	for line := range bytes.Lines(file.Text) {
		number++
		start := len(t.errors)
		if t.errors, err = hex.AppendDecode(t.errors, bytes.TrimSpace(line)); err != nil {
			return nil, notHexadecimal(number)
		}
		if slices.ContainsFunc(t.errors[start:], func(b byte) bool { return b != 0 }) {
			t.damaged = append(t.damaged, start)
		}
	}
	if len(t.damaged) == 0 {
		return nil, errors.New("no damaged frame in the trace")
	}
	return t, nil
}

// damage starts at a damaged line, and goes on through the next ones until the frame is covered.
func (t *trace) damage(random *rand.Rand, _ float64, wire []byte) {
	for from := t.damaged[random.IntN(len(t.damaged))]; len(wire) > 0; from = 0 {
		wire = wire[subtle.XORBytes(wire, wire, t.errors[from:]):]
	}
}
