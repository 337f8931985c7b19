package topology

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/awdog/internal/fileio/input"
)

type netJSONNode struct {
	ID        scalar   `json:"id"`
	Label     scalar   `json:"label"`
	Addresses []scalar `json:"local_addresses"`
	// NetJSON has no key for a position. These are where netjsongraph.js and OpenWISP keep one.
	Location   json.RawMessage `json:"location"`
	Properties struct {
		Hostname scalar          `json:"hostname"`
		Location json.RawMessage `json:"location"`
	} `json:"properties"`
}

type netJSONLink struct {
	Source     scalar `json:"source"`
	Target     scalar `json:"target"`
	Cost       scalar `json:"cost"`
	Properties struct {
		Type    scalar `json:"type"`
		Status  scalar `json:"status"`
		Quality scalar `json:"quality"` // from source to target, in awdog's own graphs
	} `json:"properties"`
}

// netJSONMetric is what the costs of a graph count.
type netJSONMetric int

const (
	roundTrips  netJSONMetric = iota // ETX: 1/(forward × reverse)
	oneWayTries                      // batman-adv: 1/forward
	hops
)

type netJSONReader struct {
	*builder
	metric netJSONMetric
	ours   bool   // awdog status wrote the graph
	owners owners // of local addresses, by which olsrd names the ends of its own links
}

// readNetJSONCollection reads the one graph among routes and other objects.
func readNetJSONCollection(b *builder, doc document) error {
	if !doc.has("collection") {
		return withHint(missingError{"collection"}, doc.keys())
	}
	var graph document
	err := doc.walk(doc.starts["collection"], `"collection"`, func(at int, _ []byte) error {
		member, err := objectAt(doc.text, at)
		switch {
		case err != nil || !member.scalar("type").is("networkgraph"):
			return err
		case graph.has("type"):
			return errors.New("a second NetworkGraph, where one is read; pick one, as with jq '.collection[0]'")
		}
		graph = member
		return nil
	})
	if err == nil && !graph.has("type") {
		err = fmt.Errorf("%s: the collection holds no NetworkGraph", doc.place(doc.starts["collection"]))
	}
	if err != nil {
		return err
	}
	return readNetJSON(b, graph)
}

func readNetJSON(b *builder, doc document) error {
	metric, err := metricOf(doc)
	if err != nil {
		return err
	}
	r := netJSONReader{b, metric, doc.scalar("protocol").is("awdog"), owners{}}
	if err := each(doc, "nodes", r.addNode); err != nil {
		return err
	}
	if err := each(doc, "links", r.addLink); err != nil {
		return err
	}
	return b.completeReports()
}

func (r netJSONReader) addNode(n netJSONNode) error {
	node, err := r.named(field{"id", n.ID}, slices.Concat(n.Addresses, []scalar{n.Label})...)
	if err != nil {
		return err
	}
	for _, address := range n.Addresses {
		if err := r.owners.claim(string(address), node); err != nil {
			return err
		}
	}
	r.locate(node, n.Location, n.Properties.Location)
	return r.setHostName(node, cmp.Or(n.Properties.Hostname, n.Label))
}

// end returns the id of the node that has this id, or else this local address.
func (r netJSONReader) end(name scalar) string {
	_, isID := r.numbers[normalName(string(name))]
	if node, known := r.owners.of(string(name)); !isID && known && node != shared {
		return r.names[node]
	}
	return string(name)
}

func metricOf(doc document) (netJSONMetric, error) {
	switch name := doc.scalar("metric"); {
	case !doc.has("metric"):
		return 0, withHint(missingError{"metric"}, doc.keys())
	case name.is("etx", "etx_ff", "etx_ffeth", "etx_ffeth_nl80211", "etx_float", "etx_fpm"):
		return roundTrips, nil
	case name.is("") && doc.scalar("protocol").is("olsr", "olsrd", "olsrv1"):
		return roundTrips, nil // olsrd names its metric only if its configuration does, and the default is etx_ff
	case name.is("tq"):
		return oneWayTries, nil
	case name.is("", "hop", "hops", "hop_count", "hopcount", "static"):
		return hops, nil
	default:
		return 0, fmt.Errorf("%s: the metric %s does not tell how many frames arrive; ETX and TQ do, or list the links as CSV",
			doc.place(doc.starts["metric"]), input.Quote(string(name)))
	}
}

func (r netJSONReader) addLink(l netJSONLink) error {
	if err := required(field{"source", l.Source}, field{"target", l.Target}); err != nil {
		return err
	}
	tries, err := cost("cost", l.Cost)
	if r.metric == hops && !math.IsInf(tries, 1) {
		tries = 1
	} else if err != nil {
		return err
	}
	switch kind := l.Properties.Type; {
	case kind.is("vpn", "tunnel", "openvpn", "wireguard"):
		r.leftOut[vpnLinks]++
	case kind.is("ethernet", "cable", "wired", "fiber", "fibre"), r.metric == roundTrips && isCable(tries):
		r.leftOut[cableLinks]++
	case l.Properties.Status.is("down"):
		r.leftOut[downLinks]++
	default:
		return r.addRadio(l, tries)
	}
	return nil
}

func (r netJSONReader) addRadio(l netJSONLink, tries float64) error {
	quality, err := inverse("cost", tries)
	if err != nil {
		return err
	}
	d, ok := r.listed(r.end(l.Source), r.end(l.Target))
	if !ok {
		return nil
	}
	switch {
	case r.ours && l.Properties.Quality != "":
		if quality, err = rate("properties.quality", string(l.Properties.Quality), 1); err != nil {
			return err
		}
	case tries >= brokenETX:
		quality = 0
	case r.metric == roundTrips:
		quality = math.Sqrt(quality)
	case r.metric == hops:
		r.leftOut[hopCosts]++
	}
	return r.reported(d, quality)
}
