package topology

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// table is delimited text whose header has been found.
type table struct {
	text      []byte // from the header on
	line      int    // of the header
	separator rune
	header    []string // in lower case, without units
	percent   []bool   // for each column: its title was like "quality (%)"
}

// findTable looks past any title for the row that names the needed columns.
// Failing that, it takes the closest row, so that check can say what is wrong.
func findTable(text []byte, needed []string) (table, bool) {
	var best table
	bestScore, line, rows, offset := 0, 0, 0, 0
	for row := range bytes.Lines(text) {
		line++
		rest := text[offset:]
		offset += len(row)
		if len(bytes.Trim(row, " \t\r\n,;")) == 0 {
			continue
		}
		if rows++; rows > maxTitleRows+1 || len(row) > maxLineBytes {
			break
		}
		for _, separator := range ",;\t|" {
			t := table{text: rest, line: line, separator: separator}
			cells, err := t.reader(row).Read()
			if err != nil {
				continue
			}
			for _, cell := range cells {
				title, _, percent := strings.Cut(strings.ToLower(cell), "%")
				if percent {
					title = strings.TrimRight(title, " ([")
				}
				t.header, t.percent = append(t.header, strings.TrimSpace(title)), append(t.percent, percent)
			}
			if score := t.score(needed); score > bestScore {
				best, bestScore = t, score
			}
		}
		if bestScore == 2*len(needed) {
			break
		}
	}
	return best, bestScore >= 2
}

// score gives 2 for each needed column, or 1 if it is misspelt.
func (t table) score(needed []string) int {
	score := 0
	for _, name := range needed {
		if t.column(name) >= 0 {
			score += 2
		} else if misspelling(name, t.header) != "" {
			score++
		}
	}
	return score
}

// column returns the index of a column, or -1.
func (t table) column(name string) int { return slices.Index(t.header, name) }

// check refuses a header with a column that is absent, misspelt or repeated.
func (t table) check(needed, optional []string) error {
	for _, name := range slices.Concat(needed, optional) {
		at, slip := t.column(name), misspelling(name, t.header)
		switch {
		case slip != "":
			return fmt.Errorf("line %d: unknown column %s (did you mean %q?)", t.line, input.Quote(slip), name)
		case at < 0 && slices.Contains(needed, name):
			return fmt.Errorf("line %d: no column %q (the header needs %s)", t.line, name, strings.Join(needed, ","))
		case at >= 0 && slices.Contains(t.header[at+1:], name):
			return fmt.Errorf("line %d: two columns are called %q", t.line, name)
		}
	}
	return nil
}

func (t table) reader(text []byte) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma = t.separator
	r.FieldsPerRecord = -1
	r.TrimLeadingSpace = t.separator != '\t' // it would swallow empty cells
	r.ReuseRecord = true
	return r
}

// rows calls visit on every row below the header that holds something, and
// adds the line to its error.
func (t table) rows(visit func(row) error) error {
	if err := checkRowLengths(t.text, t.line); err != nil {
		return err
	}
	r := t.reader(t.text)
	for isHeader := true; ; isHeader = false {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf("line %d: %w", t.line-1+malformed.StartLine, malformed.Err)
		} else if err != nil {
			return err
		}
		line, _ := r.FieldPos(0)
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		switch {
		case isHeader || len(cells) == 0 || len(cells) == 1 && strings.HasPrefix(cells[0], "#"):
		case len(cells) > len(t.header) || t.header[len(cells)-1] == "":
			err = t.tooManyCells()
		default:
			err = visit(row{&t, t.line - 1 + line, cells})
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", t.line-1+line, err)
		}
	}
}

func (t table) tooManyCells() error {
	if t.separator == ',' {
		return errors.New("more cells than the header names (a decimal comma needs quotes, or semicolons between the cells)")
	}
	return errors.New("more cells than the header names")
}

type row struct {
	table *table
	line  int
	cells []string
}

// cell is empty for a column that the table or this row does not have.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return strings.TrimSpace(r.cells[column])
}

// rate reads a cell as a number from 0 to most, in percent if its column's title says so.
func (r row) rate(column int, most float64) (float64, error) {
	text := r.cell(column)
	if text != "" && r.table.percent[column] && !strings.HasSuffix(text, "%") {
		text += "%"
	}
	return rate(r.table.header[column], text, most)
}
