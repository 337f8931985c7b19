package topology

import (
	"cmp"
	"fmt"
	"math"
)

var k7Columns = []string{"src", "dst", "pdr"}

// pdrUnit makes sums whole numbers, which do not depend on the order of rows.
const pdrUnit = 1e9

// k7Reader averages a trace in which each node in turn sends a burst on each
// channel, and every node that heard some of it gets a row.
type k7Reader struct {
	*builder
	src, dst, pdr, channel int // columns
	// A row without a channel is a filler, or sums up several channels. It counts only
	// for a link that has no other rows, and never as one more channel.
	byChannel, unnamed k7Tally
}

type k7Tally struct {
	delivered map[direction]int64
	heard     map[k7Series]int
}

func newK7Tally() k7Tally { return k7Tally{map[direction]int64{}, map[k7Series]int{}} }

// k7Series is the rows of one direction on one channel.
type k7Series struct {
	direction
	channel string
}

func readK7(b *builder, t table) error {
	if t.column("channels") >= 0 && t.column("channel") < 0 { // its name in early files
		t.header[t.column("channels")] = "channel"
	}
	if err := t.check(k7Columns, []string{"channel"}); err != nil {
		return err
	}
	k := k7Reader{
		builder: b, src: t.column("src"), dst: t.column("dst"), pdr: t.column("pdr"), channel: t.column("channel"),
		byChannel: newK7Tally(), unnamed: newK7Tally(),
	}
	b.skipComments(t)
	if err := t.rows(k.add); err != nil {
		return err
	}
	for series, rows := range k.unnamed.heard {
		if _, named := k.byChannel.delivered[series.direction]; named {
			b.leftOut[fillerRows] += rows
			delete(k.unnamed.delivered, series.direction)
		}
	}
	return cmp.Or(k.byChannel.addLinks(b), k.unnamed.addLinks(b))
}

func (t k7Tally) addLinks(b *builder) error {
	bursts := t.bursts(len(b.names))
	for d, sum := range t.delivered {
		if sum == 0 {
			b.leftOut[deadLinks]++
		} else if err := b.reported(d, float64(sum)/float64(bursts[d.from])/pdrUnit); err != nil {
			return err
		}
	}
	return nil
}

func (k k7Reader) add(r row) error {
	pdr, err := r.rate(k.pdr, 1)
	if err != nil {
		return err
	}
	if r.cell(k.src) == "" || r.cell(k.dst) == "" {
		k.leftOut[summaryRows]++
		return nil
	}
	d, err := k.ends(r.cell(k.src), r.cell(k.dst))
	if err != nil {
		return err
	}
	tally, channel := k.byChannel, r.cell(k.channel)
	if scalar(channel).is("", "[]", "none", "null", "nan") {
		tally, channel = k.unnamed, ""
	}
	tally.delivered[d] += int64(math.Round(pdr * pdrUnit))
	tally.heard[k7Series{d, channel}]++
	if len(k.byChannel.heard)+len(k.unnamed.heard) > maxLinks {
		return fmt.Errorf("more than the limit of %d links, counting each direction and channel", maxLinks)
	}
	return nil
}

// bursts counts what each node sent. A burst that a receiver missed altogether
// has no row, so on each channel the receiver with the most rows sets the count.
// Times cannot: the rows of one burst differ by some seconds.
func (t k7Tally) bursts(nodes int) []int {
	type sender struct {
		node    int
		channel string
	}
	most := map[sender]int{}
	for series, rows := range t.heard {
		s := sender{series.from, series.channel}
		most[s] = max(most[s], rows)
	}
	bursts := make([]int, nodes)
	for s, rows := range most {
		bursts[s.node] += rows
	}
	return bursts
}
