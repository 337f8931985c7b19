package station

import (
	"time"

	"example.com/awdog/internal/protocol/backlog"
	"example.com/awdog/internal/protocol/event"
)

// This file is when a stream's datagrams go into its flow, and which are dropped before that. What a
// flow has been given cannot be dropped or overtaken. So unless the stream is reliable, its datagrams
// wait here until a generation can leave, and each generation has only whole ones where it can.

const (
	// packetLife is how long an IP packet waits at most, unless the link is so slow that packetLifeSlots take longer.
	packetLife      = 4 * time.Second
	packetLifeSlots = 1000
	// burstGap is the time in which a host hands over the packets of one burst.
	burstGap = time.Millisecond
	// groupDelay is for multicast, where every member answers each generation, and only long ones save air.
	groupDelay = 100 * time.Millisecond
	// loneSpacing is the slots between two generations of small packets, which keeps them within a notice's share of the air.
	loneSpacing = 2
	rareSpacing = 40
)

func (st *Stream) reliable() bool { return st.config.MaxAge == 0 && st.packets == nil }

// gatherAt returns when the flow should get datagrams, unless more come.
func (st *Stream) gatherAt() time.Duration {
	if st.waiting.Empty() {
		return Never
	}
	if st.reliable() {
		return 0
	}
	room, node := st.out.Room(), st.station.node
	if room == 0 || st.out.Backlog() > 0 {
		return Never
	}
	// It could not leave sooner, and meanwhile more may come to go with it.
	at := node.Yielding.Until()
	if st.waiting.Bytes(st.envelope.DatagramOverhead()) >= room {
		return at
	}
	// Many short generations would spend the air on their feedback.
	if st.out.flow.Saturated() {
		return Never
	}
	switch p := st.packets; {
	case p == nil:
		return max(at, st.waiting.Oldest()+st.config.Delay)
	case p.small && p.hurried:
		// It costs the hops further on a frame or two, so only a rare one does not wait for them.
		if node.Now-st.gatheredAt >= node.Slots(rareSpacing) {
			return node.Now
		}
		return max(at, st.gatheredAt+node.Slots(loneSpacing))
	case !p.small && len(st.config.Receivers) > 1:
		return max(at, st.waiting.Oldest()+groupDelay)
	}
	return max(at, st.waiting.Oldest()+burstGap)
}

// gather hands the flow the datagrams for one generation, or all of them if the stream is reliable.
func (st *Stream) gather() {
	now, since := st.station.node.Now, st.waiting.Oldest()
	overhead, room := st.envelope.DatagramOverhead(), st.out.Room()
	data := st.gathered[:0]
	for !st.waiting.Empty() {
		next := st.waiting.Next()
		if !st.reliable() && len(data) > 0 && len(data)+overhead+len(next.Data) > room {
			break
		}
		data = st.envelope.AppendDatagram(data, now, now-next.At, next.Data)
		st.noteTaken(next.Connection)
		st.waiting.Pop()
	}
	if st.gatheredAt = now; st.reliable() {
		st.out.write(since, data, false)
		return
	}
	st.gathered = data
	st.out.writeAtOnce(data)
	st.thin()
}

func (st *Stream) noteTaken(connection backlog.Connection) {
	p := st.packets
	if p == nil {
		return
	}
	if p.hurried = false; p.small {
		return
	}
	if p.takenAt == nil {
		p.takenAt = make(map[backlog.Connection]time.Duration)
	}
	p.takenAt[connection] = st.station.node.Now
}

// thin tells TCP that it sends too much. It gets a generation's acknowledgements
// all at once, so a queue of one transit is no more than it needs to fill the next.
func (st *Stream) thin() {
	const minTarget, minInterval = 5 * time.Millisecond, 100 * time.Millisecond // as in RFC 8289
	if st.packets == nil || st.waiting.Empty() {
		return
	}
	transit := st.out.flow.Transit()
	now, interval := st.station.node.Now, max(minInterval, 3*transit)
	st.noteDropped(st.waiting.Thin(now, minTarget+transit*3/2, interval))
	// Some senders heed no loss, and all that they get for it is a queue of this length.
	if transit > 0 {
		st.noteDropped(st.waiting.Expire(now - max(2*minInterval, 4*transit)))
	}
}

// expire drops the datagrams that would be too old by the time that they arrived.
func (st *Stream) expire() {
	if st.reliable() || st.waiting.Empty() {
		return
	}
	st.noteDropped(st.waiting.Expire(st.station.node.Now - st.longestWait()))
}

func (st *Stream) longestWait() time.Duration {
	if st.packets != nil {
		return max(packetLife, st.station.node.Slots(packetLifeSlots))
	}
	maxAge := st.config.MaxAge
	if st.out == nil || st.out.flow == nil {
		return maxAge
	}
	// One that only just made it would take the place of a fresher one, and most would not make it.
	return max(maxAge*7/8-2*st.out.flow.Transit(), maxAge/8)
}

func (st *Stream) noteDropped(count int) {
	switch {
	case count == 0:
	case st.packets != nil:
		st.station.node.Emit(event.PacketsDropped{Packets: count})
	default:
		st.station.node.Emit(event.Expired{Stream: st.config.Name, Datagrams: count})
	}
}
