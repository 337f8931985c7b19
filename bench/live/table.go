package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

const tableVersion = 1

// table is the result, and the JSON output.
type table struct {
	Version int    `json:"version"`
	Seed    uint64 `json:"seed"`
	Rows    []line `json:"rows"`
}

type line struct {
	Name     string  `json:"name"`
	What     string  `json:"what"`
	Unit     string  `json:"unit"`
	Version1 *cell   `json:"version_1,omitempty"`
	Version2 *cell   `json:"version_2,omitempty"`
	Target   float64 `json:"target"`
	AtLeast  bool    `json:"at_least"`
	Met      *bool   `json:"met,omitempty"` // by version 2

}

// cell has a value, or says why not.
type cell struct {
	Value   *float64 `json:"value,omitempty"`
	Detail  string   `json:"detail,omitempty"`
	Skipped string   `json:"skipped,omitempty"`
	Error   string   `json:"error,omitempty"`
}

func newTable(seed uint64, chosen []trial, attempts [][]*attempt) *table {
	t := &table{Version: tableVersion, Seed: seed}
	for i, trial := range chosen {
		for k, r := range trial.rows {
			l := line{Name: r.name, What: r.what, Unit: r.unit, Target: r.target, AtLeast: r.atLeast}
			for _, a := range attempts[i] {
				if a.version == 1 {
					l.Version1 = a.cell(k)
				} else if l.Version2 = a.cell(k); l.Version2.Value != nil {
					l.Met = new(r.isMet(*l.Version2.Value))
				}
			}
			t.Rows = append(t.Rows, l)
		}
	}
	return t
}

func (a *attempt) cell(row int) *cell {
	if why := skipped(""); errors.As(a.err, &why) {
		return &cell{Skipped: string(why)}
	} else if a.err != nil {
		return &cell{Error: a.err.Error()}
	}
	return &cell{Value: &a.figures[row].Value, Detail: a.figures[row].Detail}
}

// failure is about trials that broke. A target that is missed is a result.
func (t *table) failure() error {
	broke := func(c *cell) bool { return c != nil && c.Error != "" }
	if slices.ContainsFunc(t.Rows, func(l line) bool { return broke(l.Version1) || broke(l.Version2) }) {
		return errors.New("some rows could not be measured; --keep saves the nodes' logs")
	}
	return nil
}

func (t *table) print(w io.Writer) error {
	var text strings.Builder
	var notes []string
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "row\tversion 1\tversion 2\ttarget\t\twhat")
	for _, l := range t.Rows {
		bound, verdict := "≤ ", ""
		if l.AtLeast {
			bound = "≥ "
		}
		if l.Met != nil {
			verdict = map[bool]string{true: "met", false: "MISSED"}[*l.Met]
		}
		fmt.Fprintf(columns, "%s\t%s\t%s\t%s\t%s\t%s\n", l.Name, l.Version1.show(l.Unit), l.Version2.show(l.Unit), bound+amount(l.Target, l.Unit), verdict, l.What)
		for i, c := range []*cell{l.Version1, l.Version2} {
			switch {
			case c == nil:
			case c.Skipped != "" && !slices.Contains(notes, "skipped: "+c.Skipped):
				notes = append(notes, "skipped: "+c.Skipped)
			case c.Error+c.Detail != "":
				notes = append(notes, fmt.Sprintf("%s, version %d: %s", l.Name, i+1, c.Error+c.Detail))
			}
		}
	}
	if err := columns.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", text.String(), strings.Join(notes, "\n"))
	return err
}

func (c *cell) show(unit string) string {
	switch {
	case c == nil:
		return "-"
	case c.Skipped != "":
		return "skipped"
	case c.Error != "":
		return "FAILED"
	}
	return amount(*c.Value, unit)
}

// amount has three digits, or all those of a larger whole number.
func amount(value float64, unit string) string {
	number := strconv.FormatFloat(value, 'g', 3, 64)
	if value >= 100 {
		number = strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strings.TrimSpace(number + " " + unit)
}
