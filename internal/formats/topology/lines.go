package topology

import (
	"bytes"
	"fmt"
	"regexp"
)

// colourCode is what ip -color and grep --color leave in a dump.
var colourCode = regexp.MustCompile("\x1b\\[[0-9;]*[mK]")

// eachLine calls visit on the lines that hold something, and adds the line to its error.
func eachLine(text []byte, visit func(line []byte) error) error {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if len(line) > maxLineBytes {
			return lineTooLong(number)
		}
		if bytes.IndexByte(line, '\x1b') >= 0 {
			line = colourCode.ReplaceAll(line, nil)
		}
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if err := visit(line); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
	return nil
}

// checkRowLengths bounds the cells of a row, each of which costs far more memory
// than its separator. A line break inside quotes does not end a row.
func checkRowLengths(text []byte, line int) error {
	length, quotes, start := 0, 0, line
	for piece := range bytes.Lines(text) {
		if quotes%2 == 0 {
			length, start = 0, line
		}
		line++
		quotes += bytes.Count(piece, []byte(`"`))
		if length += len(piece); length <= maxLineBytes {
			continue
		}
		if length > len(piece) {
			return fmt.Errorf("line %d: a quote is not closed within %d bytes", start, maxLineBytes)
		}
		return lineTooLong(start)
	}
	return nil
}

func lineTooLong(line int) error {
	return fmt.Errorf("line %d: longer than the limit of %d bytes", line, maxLineBytes)
}
