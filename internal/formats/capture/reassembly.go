package capture

import (
	"slices"
	"time"
)

const (
	// Together these hold the reassembler to about 8 MiB.
	maxDatagrams    = 1024
	maxDatagramSize = 4096 // more than any frame of ours needs

	// fragmentLifetime is as in Linux. After it a sender may use the same number again.
	fragmentLifetime = 30 * time.Second
)

// reassembler joins the fragments of UDP datagrams, in whatever order and however often they come.
type reassembler struct {
	datagrams map[datagramID]*datagram
	order     []datagramID // the keys of datagrams, the oldest first
	// incomplete counts awdog's datagrams whose start has come, and not all of the rest.
	incomplete int
}

// datagram stays after it is joined, so that a repeated fragment does not open it again.
type datagram struct {
	since   time.Time
	bytes   []byte
	filled  []bool // for each of bytes
	missing int    // how many of filled are false
	ended   bool   // the last fragment has come, so bytes has its final length
	ours    bool
	joined  bool
}

// add takes a fragment, and returns the datagram if that completes it.
func (r *reassembler) add(f fragment, at time.Time) []byte {
	if f.size <= 0 || f.size > len(f.data) || f.offset+f.size > maxDatagramSize {
		return nil
	}
	f.data = f.data[:f.size]
	d := r.open(f.of, at)
	if at.Sub(d.since).Abs() > fragmentLifetime || d.contradicts(f) {
		*d = datagram{since: at}
	}
	if d.joined {
		return nil
	}
	d.fill(f)
	if f.offset == 0 && !d.ours && isOurs(f.data) {
		d.ours = true
		r.incomplete++
	}
	if d.joined = d.ended && d.missing == 0; !d.joined {
		return nil
	}
	if d.ours {
		r.incomplete--
	}
	return d.bytes
}

// open returns the datagram with this ID. A new one may take the place of the oldest.
func (r *reassembler) open(id datagramID, at time.Time) *datagram {
	if d := r.datagrams[id]; d != nil {
		return d
	}
	if r.datagrams == nil {
		r.datagrams = make(map[datagramID]*datagram)
	}
	if len(r.order) == maxDatagrams {
		delete(r.datagrams, r.order[0])
		r.order = r.order[1:]
	}
	d := &datagram{since: at}
	r.datagrams[id], r.order = d, append(r.order, id)
	return d
}

// contradicts reports whether a fragment must be of another datagram under the same number.
func (d *datagram) contradicts(f fragment) bool {
	end := f.offset + len(f.data)
	if d.ended && end > len(d.bytes) {
		return true
	}
	if !f.more && end < len(d.bytes) {
		return true
	}
	for at := f.offset; at < min(end, len(d.bytes)); at++ {
		if d.filled[at] && d.bytes[at] != f.data[at-f.offset] {
			return true
		}
	}
	return false
}

func (d *datagram) fill(f fragment) {
	end := f.offset + len(f.data)
	if added := end - len(d.bytes); added > 0 {
		d.bytes, d.filled = slices.Concat(d.bytes, make([]byte, added)), slices.Concat(d.filled, make([]bool, added))
		d.missing += added
	}
	copy(d.bytes[f.offset:], f.data)
	for at := f.offset; at < end; at++ {
		if !d.filled[at] {
			d.filled[at] = true
			d.missing--
		}
	}
	d.ended = d.ended || !f.more
}
