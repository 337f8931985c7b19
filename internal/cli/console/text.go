package console

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// MaxLines is how many plans, watchers or verdicts are listed before the rest are only counted.
const MaxLines = 12

// Section adds a title to a text, and under it lines whose tabs divide columns.
func Section(text *strings.Builder, title string, lines []string) {
	if len(lines) == 0 {
		return
	}
	if text.Len() > 0 {
		text.WriteByte('\n')
	}
	text.WriteString(title + "\n")
	columns := tabwriter.NewWriter(text, 0, 0, 3, ' ', 0)
	for _, line := range lines {
		_, _ = fmt.Fprintln(columns, "  "+line)
	}
	_ = columns.Flush() // a strings.Builder never fails
}

// Count returns a number with its noun, such as "1,024 bytes".
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Grouped puts commas between a number's thousands. The library for that is too large for a router.
func Grouped(n int64) string {
	text := strconv.FormatInt(n, 10)
	for at := len(text) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Shorten leaves out the middle of a long list.
func Shorten(lines []string) []string {
	if len(lines) <= MaxLines {
		return lines
	}
	half := MaxLines / 2
	gap := fmt.Sprintf("(%d more; --json has all)", len(lines)-2*half)
	return slices.Concat(lines[:half], []string{gap}, lines[len(lines)-half:])
}

// PrintJSON writes a result as --json gives it.
func PrintJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return fmt.Errorf("cannot print the result: %w", err)
	}
	return nil
}

// SuspectsTitle heads the lines of [SuspectLine].
const SuspectsTitle = "Suspect links (never a conviction)"

// SuspectLine describes a link at which data went missing.
func SuspectLine(from, to, detail string) string { return from + " > " + to + "\t" + detail }
