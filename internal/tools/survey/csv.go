package survey

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// WriteCSV writes one row for each relay and watcher.
func (s *Survey) WriteCSV(w io.Writer) error {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	rows := [][]string{{"relay", "watcher", "clean", "headers", "frames", "way_around", "colluders"}}
	for _, r := range s.Relays {
		for _, watcher := range r.Watchers {
			rows = append(rows, []string{
				textCell(r.Node), textCell(watcher.Node), number(watcher.Clean), number(watcher.Headers), number(watcher.Frames),
				strconv.FormatBool(r.WayAround), strconv.Itoa(r.Colluders),
			})
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// textCell puts an apostrophe where a spreadsheet could see the start of a formula: at the
// start of a name, and after a semicolon, at which spreadsheets split cells in much of Europe.
func textCell(name string) string {
	parts := strings.Split(name, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, ` "`), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
