package topology

import (
	"fmt"
	"slices"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// maxBER is where a bit says nothing about what was sent.
const maxBER = 0.5

var csvColumns = []string{"from", "to", "quality"}

type csvReader struct {
	*builder
	from, to, quality, ber int // columns
	// spellings has the first node of each rough name.
	spellings map[string]int
	spills    map[int]spill // by the column of a rate
}

// spill is the evidence that an unquoted decimal comma pushed digits into the next column.
type spill struct {
	line   int    // the first that looks so, or 0
	number string // as it was perhaps meant
	// ruledOut is set once the next column holds a number that cannot be a rate's decimals.
	ruledOut bool
}

func readCSV(b *builder, t table) error {
	if err := t.check(csvColumns, []string{"ber"}); err != nil {
		return err
	}
	for _, name := range t.header {
		if name != "" && name != "ber" && !slices.Contains(csvColumns, name) {
			b.leftOut[extraColumns]++
		}
	}
	b.skipComments(t)
	c := csvReader{b, t.column("from"), t.column("to"), t.column("quality"), t.column("ber"), map[string]int{}, map[int]spill{}}
	if err := t.rows(c.add); err != nil {
		return err
	}
	for _, column := range []int{c.quality, c.ber} {
		if s := c.spills[column]; s.line > 0 && !s.ruledOut {
			return fmt.Errorf("line %d: %s may be one number or two cells (a decimal comma needs quotes; for two cells, write the 0 as 0.0)",
				s.line, input.Quote(s.number))
		}
	}
	return b.mirror()
}

// watchForSpill notes a rate of a bare 0 that is followed by digits alone.
func (c csvReader) watchForSpill(r row, column int) {
	next := r.cell(column + 1)
	digits := strings.TrimSuffix(next, "%")
	isDigits := strings.Trim(digits, "0123456789") == "" && strings.Trim(digits, "0") != ""
	if r.table.separator != ',' || column < 0 || column+1 == c.from || column+1 == c.to || !isDigits {
		return
	}
	s := c.spills[column]
	if r.cell(column) != "0" {
		s.ruledOut = true
	} else if s.line == 0 {
		s.line, s.number = r.line, "0,"+next
	}
	c.spills[column] = s
}

func (c csvReader) add(r row) error {
	from, to := r.cell(c.from), r.cell(c.to)
	if err := required(field{"from", scalar(from)}, field{"to", scalar(to)}); err != nil {
		return err
	}
	known := len(c.names)
	d, err := c.ends(from, to)
	if err != nil {
		return err
	}
	if d.from == d.to {
		return fmt.Errorf("a link from %s to itself", input.Quote(from))
	}
	for node := known; node < len(c.names); node++ {
		if err := c.checkSpelling(node); err != nil {
			return err
		}
	}
	c.watchForSpill(r, c.quality)
	c.watchForSpill(r, c.ber)
	l := Link{From: d.from, To: d.to, HasBER: r.cell(c.ber) != ""}
	if l.Quality, err = r.rate(c.quality, 1); err != nil {
		return err
	}
	if l.HasBER {
		if l.BER, err = r.rate(c.ber, maxBER); err != nil {
			return err
		}
	}
	return c.link(l)
}

// checkSpelling refuses to guess whether "Roof" and "roof" are one node or two.
func (c csvReader) checkSpelling(node int) error {
	name := c.names[node]
	rough := roughName(name)
	first, seen := c.spellings[rough]
	switch {
	case !seen:
		c.spellings[rough] = node
	case strings.EqualFold(c.names[first], name):
		return fmt.Errorf("%s and %s differ only in letter case (spell one node one way, or rename one of two)",
			input.Quote(c.names[first]), input.Quote(name))
	default:
		return fmt.Errorf("%+.80q and %+.80q look alike (spell one node one way, or rename one of two)", c.names[first], name)
	}
	return nil
}
