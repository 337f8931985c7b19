package topology

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

const (
	perfectTQ = 255
	macText   = `[0-9a-f]{2}(?::[0-9a-f]{2}){5}`
)

var (
	batctlHeader = regexp.MustCompile(`(?i)\[B\.A\.T\.M\.A\.N\. adv .*MainIF/MAC: \S*/(` + macText + `)`)
	// A row is an originator, when it was last seen, its metric and the next hop. A star marks the best route.
	batctlRow = regexp.MustCompile(`^\*?\s*(\S+)\s+[0-9.,]+s\s+\(\s*([^\s)]+)\s*\)\s+(\S+)`)
	// ipLinkRow finds an interface's address in the output of ip link, brief or not.
	ipLinkRow = regexp.MustCompile(`(?i)^(?:link/ether|\S+\s+(?:up|down|unknown|dormant))\s+(` + macText + `)`)
	// batctlKey opens the answer to one of the JSON queries.
	batctlKey = regexp.MustCompile(`^(?:\[\s*)?\{[^{}]*"(?:mesh_ifname|orig_address|neigh_address)"`)

	errBatmanV = errors.New("B.A.T.M.A.N. V rates links by throughput, which does not tell how many frames arrive; list the links as CSV")
)

// batctlRoute is a row of a node's originator table.
type batctlRoute struct {
	from                int
	originator, nextHop string
	quality             float64 // of sending along the whole route
}

type batctlReader struct {
	dumpReader
	self   int // whose dump is being read, or -1 before the first
	routes []batctlRoute
}

// readBatctl reads the text of "batctl originators", each table perhaps followed by that of "ip link".
func readBatctl(b *builder, text []byte) error {
	r := &batctlReader{dumpReader: newDumpReader(b), self: -1}
	if err := eachLine(text, func(line []byte) error { return r.addLine(string(line)) }); err != nil {
		return err
	}
	return r.addLinks()
}

func (r *batctlReader) addLine(line string) error {
	if header := batctlHeader.FindStringSubmatch(line); header != nil {
		if strings.Contains(line, "BATMAN_V") {
			return errBatmanV
		}
		return r.startDump(header[1])
	}
	if r.self < 0 {
		return nil
	}
	if row := batctlRow.FindStringSubmatch(line); row != nil {
		return r.addRoute(row[1], row[3], scalar(row[2]))
	}
	if row := ipLinkRow.FindStringSubmatch(line); row != nil {
		return r.addInterface(row[1])
	}
	switch words := strings.Fields(strings.ToLower(line)); {
	case len(words) == 3 && words[0] == "if" && words[1] == "neighbor":
		return errors.New("batctl neighbors does not say how good a link is; use batctl originators")
	case len(words) > 0 && words[0] == "*":
		return errors.New("not a whole row of the originator table")
	}
	return nil
}

func (r *batctlReader) startDump(mainAddress string) (err error) {
	if r.self, err = r.node(strings.ToLower(mainAddress)); err != nil {
		return err
	}
	r.dumped[r.self] = true
	return r.owners.claim(mainAddress, r.self)
}

func (r *batctlReader) addInterface(address string) error {
	if _, err := r.named(field{value: scalar(r.names[r.self])}, scalar(address)); err != nil {
		return err
	}
	return r.owners.claim(address, r.self)
}

func (r *batctlReader) addRoute(originator, nextHop string, tq scalar) error {
	for _, address := range []string{originator, nextHop} {
		if _, err := net.ParseMAC(address); err != nil {
			return fmt.Errorf("%s is not a MAC address (batctl originators -n prints addresses in place of names)", input.Quote(address))
		}
	}
	value, err := cost("tq", tq)
	switch {
	case err != nil:
		return err
	case value > perfectTQ:
		return fmt.Errorf("tq %g is outside 0 to %d", value, perfectTQ)
	case len(r.routes) == maxLinks:
		return fmt.Errorf("more than the limit of %d routes", maxLinks)
	}
	r.routes = append(r.routes, batctlRoute{r.self, originator, nextHop, value / perfectTQ})
	return nil
}

// addLinks keeps the routes of one hop: those whose next hop is the originator itself.
func (r *batctlReader) addLinks() error {
	for _, route := range r.routes {
		if !strings.EqualFold(route.originator, route.nextHop) {
			continue
		}
		to, found, err := r.neighbour(route.nextHop)
		if found {
			err = r.reported(direction{route.from, to}, route.quality)
		}
		if err != nil {
			return err
		}
	}
	r.countUndumped(undumpedInterfaces)
	return r.completeReports()
}

// batctlEntry is an object from mesh_json, hardifs_json or originators_json.
type batctlEntry struct {
	Algorithm  scalar `json:"algo_name"`
	Address    scalar `json:"hard_address"`
	Originator scalar `json:"orig_address"`
	NextHop    scalar `json:"neigh_address"`
	TQ         scalar `json:"tq"`
}

// readBatctlJSON reads the answers to those queries, one after another. mesh_json opens each node's dump.
func readBatctlJSON(b *builder, text []byte) error {
	if err := input.CheckNesting(text, maxDepth, maxListItems); err != nil {
		return err
	}
	r, doc := &batctlReader{dumpReader: newDumpReader(b), self: -1}, document{text: text}
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		start := doc.nextValue(int(decoder.InputOffset()))
		var answer json.RawMessage
		switch err := decoder.Decode(&answer); {
		case errors.Is(err, io.EOF):
			return r.addLinks()
		case err != nil:
			return fmt.Errorf("%s: %w", doc.place(start), err)
		case answer[0] == '[':
			if err := eachAt(doc, start, "the list", r.addEntry); err != nil {
				return err
			}
		default:
			if err := visitEntry(answer, r.addEntry, nil); err != nil {
				return fmt.Errorf("%s: %w", doc.place(start), err)
			}
		}
	}
}

func (r *batctlReader) addEntry(e batctlEntry) error {
	switch {
	case e.Algorithm.is("batman_v"):
		return errBatmanV
	case e.Algorithm != "":
		return cmp.Or(required(field{"hard_address", e.Address}), r.startDump(string(e.Address)))
	case r.self < 0:
		return errors.New("this does not say which node it is from; put the output of batctl mesh_json above it")
	case e.Originator != "" || e.TQ != "":
		return cmp.Or(required(field{"orig_address", e.Originator}, field{"neigh_address", e.NextHop}),
			r.addRoute(string(e.Originator), string(e.NextHop), e.TQ))
	case e.NextHop != "":
		return nil // neighbors_json, which rates no link
	}
	return cmp.Or(required(field{"hard_address", e.Address}), r.addInterface(string(e.Address)))
}
