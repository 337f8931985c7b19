package scenario

import (
	"errors"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/fileio/yamlfile"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/sim"
)

// Stream is datagrams of one size, at a steady pace.
type Stream struct {
	From                 string
	To                   []string
	Size, Count          int
	Every, Start, MaxAge time.Duration
	IP bool
}

func readStream(s *Stream) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		var size Size
		var rate int64
		var duration time.Duration
		v.Fields(
			yamlfile.Field{Key: "from", Read: yamlfile.Text(&s.From), Required: true},
			yamlfile.Field{Key: "to", Read: yamlfile.Each(&s.To, yamlfile.Text), Required: true},
			yamlfile.Field{Key: "size", Read: yamlfile.Scalar(size.Set), Required: true},
			yamlfile.Field{Key: "every", Read: yamlfile.Duration(&s.Every)},
			yamlfile.Field{Key: "rate", Read: yamlfile.Scalar(func(text string) (err error) {
				rate, err = input.BitRate(text)
				return err
			})},
			yamlfile.Field{Key: "count", Read: yamlfile.Int(&s.Count, 1, sim.MaxDatagrams)},
			yamlfile.Field{Key: "duration", Read: yamlfile.Duration(&duration)},
			yamlfile.Field{Key: "start", Read: yamlfile.Duration(&s.Start)},
			yamlfile.Field{Key: "max_age", Read: yamlfile.Duration(&s.MaxAge)},
			yamlfile.Field{Key: "ip", Read: yamlfile.Bool(&s.IP)},
		)
		switch {
		case size < sim.MinDatagram || size > envelope.MaxDatagram:
			v.Fail("has the size %d, and a datagram has from %d to %d bytes", size, sim.MinDatagram, envelope.MaxDatagram)
			return
		case (s.Every > 0) == (rate > 0):
			v.Fail("needs either every or rate, above 0")
			return
		case (s.Count > 0) == (duration > 0):
			v.Fail("needs either count or duration, above 0")
			return
		}
		if s.Size = int(size); rate > 0 {
			s.Every = max(time.Duration(size)*8*time.Second/time.Duration(rate), 1)
		}
		if count := (duration + s.Every - 1) / s.Every; count > sim.MaxDatagrams {
			v.Fail("would have %d datagrams; the limit is %d", int64(count), sim.MaxDatagrams)
		} else if duration > 0 {
			s.Count = int(count)
		}
	}
}

func (s Stream) build(mesh *topology.Mesh) (sim.Stream, error) {
	source, err := findAll("from", splitLists([]string{s.From}, mesh), mesh)
	if err != nil {
		return sim.Stream{}, err
	}
	if len(source) > 1 {
		return sim.Stream{}, errors.New("from: a stream has one source; give each its own")
	}
	receivers, err := findAll("to", splitLists(s.To, mesh), mesh)
	return sim.Stream{From: source[0], Receivers: receivers, Size: s.Size, Count: s.Count, Every: s.Every, Start: s.Start, MaxAge: s.MaxAge, IP: s.IP}, err
}
