package topology

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// visNode is an entry of batadv-vis's format jsondoc.
type visNode struct {
	Primary   scalar   `json:"primary"`
	Secondary []scalar `json:"secondary"`
}

// visNeighborhood is the same entry, as the second reading needs it.
type visNeighborhood struct {
	Primary   scalar            `json:"primary"`
	Neighbors []json.RawMessage `json:"neighbors"`
}

type visNeighbor struct {
	Neighbor scalar `json:"neighbor"`
	Metric   scalar `json:"metric"`
}

// visLine is a line of its format json: a node, an interface, a link or a client.
type visLine struct {
	Primary   scalar `json:"primary"`
	Secondary scalar `json:"secondary"`
	Of        scalar `json:"of"`
	Router    scalar `json:"router"`
	Neighbor  scalar `json:"neighbor"`
	Gateway   scalar `json:"gateway"`
	Label     scalar `json:"label"`
}

// visReader reads a file twice, since a link names interfaces whose owners may come later.
type visReader struct {
	*builder
	owners map[string]int // by MAC address in lower case
}

func readVisDocument(b *builder, doc document) error {
	v := visReader{b, map[string]int{}}
	err := each(doc, "vis", func(n visNode) error {
		return v.addNode(field{"primary", n.Primary}, n.Secondary...)
	}, "secondary", "neighbors")
	if err != nil {
		return err
	}
	err = each(doc, "vis", func(n visNeighborhood) error {
		addLink := func(l visNeighbor) error {
			return v.addLink(field{"primary", n.Primary}, field{"neighbor", l.Neighbor}, field{"metric", l.Metric})
		}
		for i, raw := range n.Neighbors {
			if err := visitEntry(raw, addLink, nil); err != nil {
				// Not wrapped, or a hint would be sought again among the node's keys.
				return fmt.Errorf("neighbor %d: %s", i+1, err.Error())
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.completeReports()
}

func readVisLines(b *builder, text []byte) error {
	v := visReader{b, map[string]int{}}
	addNodes := func(l visLine) error {
		switch {
		case l.Primary != "":
			return v.addNode(field{"primary", l.Primary})
		case l.Secondary != "":
			return v.addNode(field{"of", l.Of}, l.Secondary)
		}
		return nil
	}
	addLinks := func(l visLine) error {
		if l.Primary != "" || l.Secondary != "" || l.Gateway != "" {
			return nil
		}
		return v.addLink(field{"router", l.Router}, field{"neighbor", l.Neighbor}, field{"label", l.Label})
	}
	if err := input.CheckNesting(text, maxDepth, maxListItems); err != nil {
		return err
	}
	for _, visit := range []func(visLine) error{addNodes, addLinks} {
		if err := eachLine(text, func(line []byte) error { return visitEntry(line, visit, nil) }); err != nil {
			return err
		}
	}
	return b.completeReports()
}

func macAddress(s scalar) string { return strings.ToLower(normalName(string(s))) }

func (v visReader) addNode(primary field, secondary ...scalar) error {
	primary.value = scalar(macAddress(primary.value))
	node, err := v.named(primary, secondary...)
	if err != nil {
		return err
	}
	v.owners[string(primary.value)] = node
	for _, s := range secondary {
		address := macAddress(s)
		if checkName(address) != nil {
			continue
		}
		// Cloned routers can share an address. Its owner must not depend on the file's order.
		if rival, taken := v.owners[address]; !taken || v.names[rival] != address && v.names[node] < v.names[rival] {
			v.owners[address] = node
		}
	}
	return nil
}

// addLink reads the metric as 255/TQ, where TQ is for sending from router to neighbor.
func (v visReader) addLink(router, neighbor, metric field) error {
	tries, err := cost(metric.key, metric.value)
	if err := cmp.Or(required(router, neighbor), err); err != nil {
		return err
	}
	quality, err := inverse(metric.key, tries)
	if err != nil {
		return err
	}
	from, fromKnown := v.owners[macAddress(router.value)]
	to, toKnown := v.owners[macAddress(neighbor.value)]
	if !fromKnown || !toKnown {
		v.leftOut[unlistedLinks]++
		return nil
	}
	return v.reported(direction{from, to}, quality)
}
