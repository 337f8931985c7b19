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
	// spellings has the first node of each name in lower case.
	spellings map[string]int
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
	c := csvReader{b, t.column("from"), t.column("to"), t.column("quality"), t.column("ber"), map[string]int{}}
	if err := t.rows(c.add); err != nil {
		return err
	}
	return b.mirror()
}

func (c csvReader) add(r row) error {
	from, to := r.cell(c.from), r.cell(c.to)
	if err := required(field{"from", scalar(from)}, field{"to", scalar(to)}); err != nil {
		return err
	}
	d, err := c.ends(from, to)
	if err != nil {
		return err
	}
	if d.from == d.to {
		return fmt.Errorf("a link from %s to itself", input.Quote(from))
	}
	for _, node := range []int{d.from, d.to} {
		if err := c.checkSpelling(node); err != nil {
			return err
		}
	}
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
	lower := strings.ToLower(c.names[node])
	if first, ok := c.spellings[lower]; ok && first != node {
		return fmt.Errorf("%s and %s differ only in letter case (spell one node one way, or rename one of two)",
			input.Quote(c.names[first]), input.Quote(c.names[node]))
	}
	c.spellings[lower] = node
	return nil
}
