package survey

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// WriteCSV writes one row for each relay and watcher. The second case and the host names add columns at the end.
func (s *Survey) WriteCSV(w io.Writer) error {
	header := []string{"relay", "watcher", "clean", "headers", "frames", "way_around", "colluders"}
	if s.IfDropped != nil {
		header = append(header, "frames_if_dropped")
	}
	if len(s.HostNames) > 0 {
		header = append(header, "relay_name", "watcher_name")
	}
	rows := [][]string{header}
	for _, relay := range s.Relays {
		ifDropped := map[string]string{}
		for _, watcher := range s.Cautious().relay(relay.Node).Watchers {
			ifDropped[watcher.Node] = number(watcher.Frames)
		}
		for _, watcher := range relay.Watchers {
			row := []string{
				textCell(relay.Node), textCell(watcher.Node), number(watcher.Clean), number(watcher.Headers), number(watcher.Frames),
				strconv.FormatBool(relay.WayAround), strconv.Itoa(relay.Colluders),
			}
			if s.IfDropped != nil {
				row = append(row, ifDropped[watcher.Node])
			}
			if len(s.HostNames) > 0 {
				row = append(row, textCell(s.Name(relay.Node)), textCell(s.Name(watcher.Node)))
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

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
