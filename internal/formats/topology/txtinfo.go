package topology

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"unicode"
)

const txtinfoHeader = "Dest. IP Last hop IP LQ NLQ Cost"

// txtinfoOpening names olsrd's tables, so that a CSV file may have the title "Table: roofs".
var txtinfoOpening = regexp.MustCompile(`(?im)^table: (topology|links|neighbors|routes|mid|hna|interfaces|gateways)\s*\n[^,;]*?\b(ip|destination|name)\b`)

// validityTime is what newer versions put after each address of the MID table.
var validityTime = regexp.MustCompile(`:[0-9]+\.[0-9]+$`)

func readTxtinfo(b *builder, text []byte) error {
	found := false
	err := txtinfoRows(text, "topology", func(cells []string, isHeader bool) error {
		switch {
		case isHeader && !strings.HasPrefix(strings.ToLower(strings.Join(cells, " ")), strings.ToLower(txtinfoHeader)):
			return fmt.Errorf("the topology table needs the header %q", txtinfoHeader)
		case isHeader:
			found = true
			return nil
		case len(cells) < 5:
			return fmt.Errorf("%d cells, where a row of the topology table has 5", len(cells))
		}
		return olsrEdge{
			destination: field{"Dest. IP", scalar(cells[0])},
			lastHop:     field{"Last hop IP", scalar(cells[1])},
			lq:          field{"LQ", scalar(cells[2])},
			nlq:         field{"NLQ", scalar(cells[3])},
			cost:        field{"Cost", scalar(cells[4])},
		}.add(b)
	})
	if err != nil {
		return err
	}
	if !found {
		return errors.New(`"Table: Topology" is missing: ask olsrd's txtinfo for /top or /all`)
	}
	return txtinfoRows(text, "mid", func(cells []string, _ bool) error {
		var addresses []scalar
		for _, cell := range cells[1:] {
			// Other versions give a validity time a cell of its own.
			cell = validityTime.ReplaceAllString(cell, "")
			if _, err := netip.ParseAddr(cell); err == nil {
				addresses = append(addresses, scalar(cell))
			}
		}
		return addInterfaces(b, scalar(cells[0]), addresses)
	})
}

// txtinfoRows calls visit on the rows of one table, and adds the line to its error.
func txtinfoRows(text []byte, name string, visit func(cells []string, isHeader bool) error) error {
	inside, isHeader := false, false
	return eachLine(text, func(line []byte) error {
		cells := strings.FieldsFunc(string(line), func(r rune) bool { return r == ';' || unicode.IsSpace(r) })
		switch {
		case len(cells) == 0:
		case strings.EqualFold(cells[0], "table:"):
			inside, isHeader = len(cells) == 2 && strings.EqualFold(cells[1], name), true
		case inside:
			err := visit(cells, isHeader)
			isHeader = false
			return err
		}
		return nil
	})
}
