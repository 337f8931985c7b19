package station

import (
	"cmp"
	"time"
)

// catchUp is how much sending a late timer may make up for.
const catchUp = 5 * time.Millisecond

// pacer decides when a node may hand its next frame to the driver. It keeps to the node's rate, and
// it keeps the driver's queue short: a frame that waits there cannot be overtaken by an urgent one, and
// its answer seems late. No driver says how long its queue is, so the pacer reckons that from the
// frames that the node sends and hears, all of which share the channel.
type pacer struct {
	rate      int64 // 0 on an ideal medium, where the driver gives the turns
	frameSize int
	slot      time.Duration // of a full frame on the channel; 0 while that is unknown

	allowedAt time.Duration // by the rate
	drainedAt time.Duration // when the driver should have sent all that it has
	sentAt    time.Duration
}

// framing is what a frame costs a channel beyond its own bytes, in bytes: preamble, MAC header and backoff.
const framing = 100

func (p *pacer) airTime(bytes int) time.Duration {
	return p.slot * time.Duration(bytes+framing) / time.Duration(p.frameSize+framing)
}

// sent notes a frame of the node's own, with its air time if its bearer tells that.
func (p *pacer) sent(now time.Duration, bytes int, air time.Duration) {
	if p.rate == 0 {
		return
	}
	p.allowedAt = max(p.allowedAt, now-catchUp) + AirTime(bytes, p.rate)
	p.drainedAt, p.sentAt = max(p.drainedAt, now)+cmp.Or(air, p.airTime(bytes)), now
}

// heard notes a frame that has just left the air. Whatever the driver had then has had to wait.
// If its sender is quicker than the channel's basic rate, quickest is the time of that one's full frames.
func (p *pacer) heard(now time.Duration, bytes int, quickest time.Duration) {
	air := p.airTime(bytes)
	if quickest > 0 && quickest < p.slot {
		air = air * quickest / p.slot
	}
	// Any channel has given the node a turn by then. Without this limit, a flood would silence it.
	const turnSlots = 32
	if p.drainedAt > now-air && now < p.sentAt+turnSlots*p.slot {
		// On a cable, or with two radios, nothing waits. So this never holds a node for long.
		const mostSlots = 4
		p.drainedAt = min(p.drainedAt+air, now+mostSlots*p.slot+catchUp)
	}
}

// sendAt leaves the driver a little to go on with, so that the channel is not idle when a timer is late.
func (p *pacer) sendAt() time.Duration { return max(p.allowedAt, p.drainedAt-p.lead()) }

// sendable returns how many full frames may leave now, up to a limit, if the first may.
func (p *pacer) sendable(now time.Duration, limit int) int {
	trial := *p
	for count := 1; count < limit; count++ {
		if trial.sent(now, p.frameSize, 0); trial.sendAt() > now {
			return count
		}
	}
	return limit
}

// gaugeStrain decides whether the processor is the limit. A relay needs about as long again
// for the rest of a frame and for the system, so it is once signatures take half of a frame's time.
func (s *Station) gaugeStrain() {
	frameTime := max(AirTime(s.node.Format.Size(), s.config.Rate), s.node.ChannelSlot)
	s.node.Strained = 2*s.config.SignatureTime > frameTime
}

func (p *pacer) lead() time.Duration { return max(p.slot/2, catchUp/2) }

// jitter keeps repeats out of step. Two nodes that cannot hear each other answer the same frame
// at once, and with equal timeouts every repeat of their answers would collide too.
func (s *Station) jitter() time.Duration {
	if s.links == nil {
		return 0
	}
	return s.node.Slots(s.node.Random.Float64())
}

// letPass leaves the channel to a part that is about to be sent, for as many hops as can disturb this one.
func (s *Station) letPass(hops, bytes int) {
	const receipt, disturbing = 120, 3 // bytes, and hops
	if p := &s.pacer; p.slot > 0 {
		s.node.LetPass(max(p.drainedAt, s.node.Now) + time.Duration(min(hops, disturbing))*(p.airTime(bytes)+p.airTime(receipt))*5/4)
	}
}
