package capture

import "example.com/awdog/internal/formats/wifi"

// device is an interface on which packets were captured. Drivers are wrong
// about the FCS in both directions, so each device is judged by its frames.
type device struct {
	link   linkType
	echoes echoes

	// Bare 802.11, and some drivers, do not say that frames end in an FCS. That
	// shows when they do, and then those that did not were damaged.
	silentFCS        bool
	matched, pending int

	// Other drivers announce an FCS and leave it out. That shows when a frame is whole
	// without one before any FCS was right, and then those that failed were not damaged.
	everGood, missingFCS bool
	failed               int
}

// check parses a whole 802.11 frame, and counts it.
func (r *Reader) check(from *device, radio wifi.Radio, raw []byte) wifi.Frame {
	announced, counts := radio.HasFCS, &r.Wifi
	radio.HasFCS = announced || from.silentFCS && !radio.Sent
	heard := wifi.Parse(radio, raw)
	if announced && heard.Check != wifi.Good {
		radio.HasFCS = false
		if bare := wifi.Parse(radio, raw); from.missingFCS || r.lacksFCS(heard, bare) {
			from.countWithoutFCS(counts, radio)
			return bare
		}
	}
	switch {
	case heard.Check == wifi.Bad:
		if counts.Damaged++; !radio.BadFCS {
			counts.Unflagged++
			from.failed++
		}
	case radio.Sent:
		counts.Sent++
	case heard.Check == wifi.Unchecked:
		counts.Unchecked++
		from.pending++
	default:
		from.countGood(counts, announced)
	}
	return heard
}

// lacksFCS reports whether a frame needs the four bytes that were taken for its FCS.
// It gets the frame parsed with them cut off, and with them kept.
func (r *Reader) lacksFCS(cut, kept wifi.Frame) bool {
	if kept.IsBareControl() {
		return true
	}
	for etherType, payload := range kept.Payloads() {
		// In an aggregate, each packet fills its subframe whether or not an FCS follows.
		if ip := ipIn(etherType, payload); len(ip) > 0 && !kept.IsAggregate() {
			return ipLength(ip) == len(ip)
		}
	}
	long, _ := kept.Wire()
	short, _ := cut.Wire()
	return long != nil && r.Decodes != nil && r.Decodes(long) && !r.Decodes(short)
}

func (d *device) countWithoutFCS(counts *WifiCensus, radio wifi.Radio) {
	switch {
	case radio.BadFCS:
		counts.Damaged++
		return
	case radio.Sent:
		counts.Sent++
		return
	}
	counts.Unchecked++
	counts.MissingFCS++
	if !d.everGood {
		counts.Damaged -= d.failed
		counts.Unflagged -= d.failed
		counts.Unchecked += d.failed
		counts.MissingFCS += d.failed
		d.missingFCS, d.failed = true, 0
	}
}

func (d *device) countGood(counts *WifiCensus, announced bool) {
	// One frame in 2³² ends in its own CRC by chance, so a rare match says nothing.
	const rare = 1000
	d.everGood, d.missingFCS = true, false
	if counts.Good++; !announced {
		d.matched++
	}
	if d.matched*rare > d.pending {
		counts.Unchecked -= d.pending
		counts.Damaged += d.pending
		counts.Unflagged += d.pending
		d.silentFCS, d.pending = true, 0
	}
}
