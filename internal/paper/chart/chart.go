// Package chart writes measured curves as SVG and as CSV.
package chart

import (
	"bytes"
	"encoding/csv"
	"strconv"
)

// csvFormat is the version of the CSV's layout.
const csvFormat = "1"

// Chart is some curves over common axes.
type Chart struct {
	Title, Note string
	X, Y        Axis
	Series      []Series
}

// Axis describes one quantity.
type Axis struct {
	Column string // in the CSV
	Label  string
	Log    bool // values of 0 are then left out of the drawing
}

// Series is one curve. Curves that belong together share a Colour or a Dash.
type Series struct {
	Name         string
	Colour, Dash int
	Points       []Point
}

// Point is a mean over Samples values, or a formula's value if there are none.
type Point struct {
	X, Y               float64
	StdError, Variance float64
	Samples            int
}

// CSV returns one row for each point.
func (c Chart) CSV() ([]byte, error) {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }
	rows := [][]string{{"series", c.X.Column, c.Y.Column, "std_error", "variance", "samples", "version"}}
	for _, s := range c.Series {
		for _, p := range s.Points {
			rows = append(rows, []string{s.Name, number(p.X), number(p.Y), number(p.StdError), number(p.Variance), strconv.Itoa(p.Samples), csvFormat})
		}
	}
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(rows)
	return text.Bytes(), err
}
