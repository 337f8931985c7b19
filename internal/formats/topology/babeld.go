package topology

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

const (
	babelRadioCost = 256 // of a perfect wireless link; a wired one costs 96
	babelInfinity  = 0xffff
	babelHellos    = 16 // that reach remembers, one to a bit
)

var babeldOpening = regexp.MustCompile(`(?im)^\s*(BABEL [0-9]+\.[0-9]+\s*$|my[- ]id [0-9a-f:]{23}|add neighbour \S+ address )`)

// babelLink is a neighbour as one node sees it.
type babelLink struct {
	self    int
	address string
	// in is the share of the neighbour's hellos that came. out is what the neighbour last said of the other way.
	in, out float64
	wired   bool
}

type babeldReader struct {
	dumpReader
	host  scalar // which comes a line above its id
	self  int    // whose dump is being read, or -1 before its id
	links []babelLink
	// origins has the id of each neighbour that announces a route of its own, by its address.
	origins map[babelAddress]string
}

// babelAddress is a link-local address, which is unique only among one node's neighbours.
type babelAddress struct {
	seenBy  int
	address string
}

// readBabeld reads the answer to "dump" on babeld's control socket, or what it logs on SIGUSR1.
func readBabeld(b *builder, text []byte) error {
	r := &babeldReader{dumpReader: newDumpReader(b), self: -1, origins: map[babelAddress]string{}}
	err := eachLine(text, func(line []byte) error { return r.addLine(strings.Fields(string(line))) })
	if err != nil {
		return err
	}
	return r.addLinks()
}

// babelLine is the words of a line, in which each value follows its key.
type babelLine []string

func (l babelLine) startsWith(words ...string) bool {
	return len(l) > len(words) && slices.EqualFunc(l[:len(words)], words, strings.EqualFold)
}

// value returns the word after the first of these keys that the line has, or "".
func (l babelLine) value(keys ...string) string {
	for _, key := range keys {
		at := slices.IndexFunc(l, func(word string) bool { return strings.EqualFold(word, key) })
		if at >= 0 && at+1 < len(l) {
			return l[at+1]
		}
	}
	return ""
}

func (l babelLine) number(key string, base int) (uint16, error) {
	text := l.value(key)
	if text == "" {
		return 0, missingError{key}
	}
	n, err := strconv.ParseUint(text, base, 16)
	if err != nil {
		return 0, fmt.Errorf("%s %s is not a number of 16 bits", key, input.Quote(text))
	}
	return uint16(n), nil
}

func (r *babeldReader) addLine(line babelLine) (err error) {
	isNeighbour := line.startsWith("add", "neighbour") || line.startsWith("neighbour")
	switch {
	case line.startsWith("BABEL"):
		r.self = -1
	case line.startsWith("host"):
		r.host = scalar(line[1])
	case line.startsWith("my-id"), line.startsWith("my", "id"):
		if r.self, err = r.named(field{"id", scalar(strings.ToLower(line.value("my-id", "id")))}); err == nil {
			r.dumped[r.self] = true
			err = r.setHostName(r.self, r.host)
		}
		r.host = ""
	case line.startsWith("change", "neighbour"), line.startsWith("flush", "neighbour"):
		return errors.New(`this is the output of "monitor"; ask babeld for "dump"`)
	case isNeighbour && r.self < 0:
		return errors.New(`no "my-id" above this line says which node it is from; keep the whole dump`)
	case r.self < 0:
	case isNeighbour:
		return r.addNeighbour(line)
	case line.startsWith("add", "interface") && line.value("ipv6") != "":
		return r.owners.claim(line.value("ipv6"), r.self)
	case line.value("refmetric") == "0" && len(r.origins) < maxLinks:
		r.origins[babelAddress{r.self, line.value("neigh", "via")}] = strings.ToLower(line.value("id"))
	}
	return err
}

func (r *babeldReader) addNeighbour(line babelLine) error {
	reach, reachErr := line.number("reach", 16)
	rxcost, rxErr := line.number("rxcost", 10)
	txcost, txErr := line.number("txcost", 10)
	if err := cmp.Or(reachErr, rxErr, txErr); err != nil {
		return err
	}
	if len(r.links) == maxLinks {
		return fmt.Errorf("more than the limit of %d links, counting each direction", maxLinks)
	}
	if reach == 0 {
		reach, _ = line.number("ureach", 16) // of unicast hellos, which older versions lack
	}
	link := babelLink{self: r.self, address: line.value("address", "neighbour"), wired: min(rxcost, txcost) < babelRadioCost}
	// rxcost comes from the same hellos, but the last three make up three quarters of it.
	link.in = float64(bits.OnesCount16(reach)) / babelHellos
	if !link.wired && txcost != babelInfinity {
		link.out = babelRadioCost / float64(txcost)
	}
	r.links = append(r.links, link)
	return nil
}

// far returns the node at the other end of a link.
func (r *babeldReader) far(link babelLink) (node int, found bool, err error) {
	node, known := r.owners.of(link.address)
	if id := r.origins[babelAddress{link.self, link.address}]; id != "" && (!known || node == shared) {
		node, err = r.node(id)
		return node, err == nil, err
	}
	return r.neighbour(link.address)
}

// addLinks takes each direction from the node that listened. Only where its dump is absent does the sender's word count.
func (r *babeldReader) addLinks() error {
	cables := map[direction]bool{}
	for _, link := range r.links {
		far, found, err := r.far(link)
		switch {
		case !found:
		case link.wired:
			cables[direction{min(far, link.self), max(far, link.self)}] = true
			r.leftOut[cableLinks] = len(cables)
		case r.dumped[far]:
			// A direction that the listener does not report is dead, and must not be mirrored.
			err = cmp.Or(r.reported(direction{far, link.self}, link.in), r.reported(direction{link.self, far}, 0))
		default:
			err = cmp.Or(r.reported(direction{far, link.self}, link.in), r.reported(direction{link.self, far}, link.out))
		}
		if err != nil {
			return err
		}
	}
	r.countUndumped(undumpedNodes)
	return r.completeReports()
}
