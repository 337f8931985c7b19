package topology

import (
	"fmt"
	"math"

	"example.com/awdog/internal/fileio/input"
)

type netJSONNode struct {
	ID         scalar   `json:"id"`
	Label      scalar   `json:"label"`
	Addresses  []scalar `json:"local_addresses"`
	Properties struct {
		Hostname scalar `json:"hostname"`
	} `json:"properties"`
}

type netJSONLink struct {
	Source     scalar `json:"source"`
	Target     scalar `json:"target"`
	Cost       scalar `json:"cost"`
	Properties struct {
		Type   scalar `json:"type"`
		Status scalar `json:"status"`
	} `json:"properties"`
}

// netJSONMetric is what the costs of a graph count.
type netJSONMetric int

const (
	roundTrips  netJSONMetric = iota // ETX: 1/(forward × reverse)
	oneWayTries                      // batman-adv: 1/forward
	hops
)

func readNetJSON(b *builder, doc document) error {
	metric, err := metricOf(doc)
	if err != nil {
		return err
	}
	err = each(doc, "nodes", func(n netJSONNode) error {
		_, err := b.named(field{"id", n.ID}, append(n.Addresses, n.Label, n.Properties.Hostname)...)
		return err
	})
	if err != nil {
		return err
	}
	if err := each(doc, "links", func(l netJSONLink) error { return l.add(b, metric) }); err != nil {
		return err
	}
	return b.completeReports()
}

func metricOf(doc document) (netJSONMetric, error) {
	switch name := doc.scalar("metric"); {
	case !doc.has("metric"):
		return 0, withHint(missingError{"metric"}, doc.keys())
	case name.is("etx", "etx_ff", "etx_ffeth", "etx_float", "etx_fpm"):
		return roundTrips, nil
	case name.is("tq"):
		return oneWayTries, nil
	case name.is("", "hop", "hops", "hop_count", "hopcount", "static"):
		return hops, nil
	default:
		return 0, fmt.Errorf("%s: the metric %s does not tell how many frames arrive; ETX and TQ do, or list the links as CSV",
			doc.place(doc.starts["metric"]), input.Quote(string(name)))
	}
}

func (l netJSONLink) add(b *builder, metric netJSONMetric) error {
	if err := required(field{"source", l.Source}, field{"target", l.Target}); err != nil {
		return err
	}
	tries, err := cost("cost", l.Cost)
	if metric == hops && !math.IsInf(tries, 1) {
		tries = 1
	} else if err != nil {
		return err
	}
	switch kind := l.Properties.Type; {
	case kind.is("vpn", "tunnel", "openvpn", "wireguard"):
		b.leftOut[vpnLinks]++
	case kind.is("ethernet", "cable", "wired", "fiber", "fibre"), metric == roundTrips && isCable(tries):
		b.leftOut[cableLinks]++
	case l.Properties.Status.is("down"):
		b.leftOut[downLinks]++
	default:
		return l.addRadio(b, metric, tries)
	}
	return nil
}

func (l netJSONLink) addRadio(b *builder, metric netJSONMetric, tries float64) error {
	quality, err := inverse("cost", tries)
	if err != nil {
		return err
	}
	d, ok := b.listed(string(l.Source), string(l.Target))
	if !ok {
		return nil
	}
	switch {
	case tries >= brokenETX:
		quality = 0
	case metric == roundTrips:
		quality = math.Sqrt(quality)
	case metric == hops:
		b.leftOut[hopCosts]++
	}
	return b.reported(d, quality)
}
