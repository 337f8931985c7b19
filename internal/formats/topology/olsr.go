package topology

import "cmp"

const (
	// brokenETX is how olsrd's infinite cost, 2²², reads once divided by olsrScale.
	brokenETX = 4096
	// olsrScale is the cost of a perfect link in older versions of jsoninfo.
	olsrScale = 1024
)

// isCable spots an ETX that no radio link can have. With etx_ffeth, Ethernet costs 0.1.
func isCable(etx float64) bool { return etx > 0 && etx < 0.5 }

// olsrEdge is a row of olsrd's topology table. The keys are for messages, since
// jsoninfo and txtinfo name the columns differently.
type olsrEdge struct{ lastHop, destination, lq, nlq, cost field }

func (e olsrEdge) add(b *builder) error {
	if err := required(e.lastHop, e.destination); err != nil {
		return err
	}
	d, endsErr := b.ends(string(e.lastHop.value), string(e.destination.value))
	// LQ is what the last hop hears, and NLQ what its neighbour hears.
	reverse, lqErr := rate(e.lq.key, string(e.lq.value), 1)
	forward, nlqErr := rate(e.nlq.key, string(e.nlq.value), 1)
	stated, costErr := cost(e.cost.key, e.cost.value)
	if err := cmp.Or(endsErr, lqErr, nlqErr, costErr); err != nil {
		return err
	}
	switch etx := olsrETX(stated, forward*reverse); {
	case etx >= brokenETX || forward == 0 || reverse == 0:
		b.leftOut[deadLinks]++
	case isCable(etx):
		b.leftOut[cableLinks]++
	default:
		return b.measured(d, forward, reverse)
	}
	return nil
}

// olsrETX takes the scale out of a cost. No file says which scale it uses, but
// the chance of a round trip tells, since ETX is about its inverse.
func olsrETX(stated, roundTrip float64) float64 {
	const betweenScales = 32
	// Scaled, 4096 would be a working link with a round trip of 0.25.
	if stated == brokenETX && roundTrip < 0.2 || stated*roundTrip < betweenScales {
		return stated
	}
	return stated / olsrScale
}

// addInterfaces lets a node of the topology be found by its other addresses.
func addInterfaces(b *builder, main scalar, addresses []scalar) error {
	if _, known := b.numbers[normalName(string(main))]; !known {
		return nil
	}
	_, err := b.named(field{value: main}, addresses...)
	return err
}
