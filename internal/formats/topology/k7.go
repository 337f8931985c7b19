package topology

import (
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
	delivered              map[direction]int64
	heard                  map[k7Series]int
}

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
		delivered: map[direction]int64{}, heard: map[k7Series]int{},
	}
	if err := t.rows(k.add); err != nil {
		return err
	}
	bursts := k.bursts()
	for d, sum := range k.delivered {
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
	k.delivered[d] += int64(math.Round(pdr * pdrUnit))
	k.heard[k7Series{d, r.cell(k.channel)}]++
	if len(k.heard) > maxLinks {
		return fmt.Errorf("more than the limit of %d links, counting each direction and channel", maxLinks)
	}
	return nil
}

// bursts counts what each node sent. A burst that a receiver missed altogether
// has no row, so on each channel the receiver with the most rows sets the count.
// Times cannot: the rows of one burst differ by some seconds.
func (k k7Reader) bursts() []int {
	type sender struct {
		node    int
		channel string
	}
	most := map[sender]int{}
	for series, rows := range k.heard {
		s := sender{series.from, series.channel}
		most[s] = max(most[s], rows)
	}
	bursts := make([]int, len(k.names))
	for s, rows := range most {
		bursts[s.node] += rows
	}
	return bursts
}
