package topology

import (
	"fmt"
	"strings"
)

// batman-adv and Babel know only a node's own links, so a mesh is the dumps of
// its nodes, one after another. A dump names each neighbour by an interface's
// address, and the owner of that address may come later in the file.

// owners tells which node has an address. Its keys are in lower case.
type owners map[string]int

// shared stands for the owner of an address that several nodes claim.
const shared = -1

func (o owners) claim(address string, node int) error {
	address = strings.ToLower(normalName(address))
	switch rival, taken := o[address]; {
	case taken && rival != node:
		o[address] = shared
	case !taken && len(o) == maxAliases:
		return fmt.Errorf("more than the limit of %d host names and addresses", maxAliases)
	default:
		o[address] = node
	}
	return nil
}

func (o owners) of(address string) (node int, known bool) {
	node, known = o[strings.ToLower(normalName(address))]
	return node, known
}

// dumpReader holds what the readers of such dumps have in common.
type dumpReader struct {
	*builder
	owners owners
	dumped map[int]bool // the nodes whose own dump is in the file
}

func newDumpReader(b *builder) dumpReader { return dumpReader{b, owners{}, map[int]bool{}} }

// neighbour returns the node behind an address. An address that nobody claims becomes a node of its own.
func (d dumpReader) neighbour(address string) (node int, found bool, err error) {
	node, known := d.owners.of(address)
	switch {
	case !known:
		node, err = d.node(strings.ToLower(address))
	case node == shared:
		d.leftOut[sharedAddresses]++
		return 0, false, nil
	}
	return node, err == nil, err
}

// countUndumped tells of the nodes that are known only as someone's neighbour.
func (d dumpReader) countUndumped(why omission) {
	if missing := len(d.names) - len(d.dumped); missing > 0 {
		d.leftOut[why] = missing
	}
}
