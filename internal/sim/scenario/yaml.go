package scenario

import (
	"fmt"
	"math"
	"strings"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/yamlfile"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/medium"
)

// Load reads a scenario file. Its paths are relative to its own directory.
func Load(path string) (Spec, error) {
	s := Default()
	s.File = path
	err := yamlfile.Read(path, Version, append(s.fields(), roster.FrameFields(&s.Frames)...)...)
	if err == nil && len(s.Flows)+len(s.Streams) == 0 {
		err = fmt.Errorf("%s: the file lacks the key flows, or streams", path)
	}
	return s, err
}

func (s *Spec) fields() []yamlfile.Field {
	return []yamlfile.Field{
		{Key: "topology", Read: yamlfile.Path(&s.Topology)},
		{Key: "flows", Read: yamlfile.Each(&s.Flows, readFlow)},
		{Key: "streams", Read: yamlfile.Each(&s.Streams, readStream)},
		{Key: "adversaries", Read: yamlfile.Each(&s.Adversaries, yamlfile.Text)},
		{Key: "events", Read: yamlfile.Each(&s.Events, readEvent)},
		{Key: "noise", Read: ReadNoise(&s.Noise)},
		{Key: "medium", Read: yamlfile.Scalar(func(name string) error {
			s.Medium = name
			_, err := sim.ParseMedium(name)
			return err
		})},
		{Key: "bitrate", Read: yamlfile.Scalar(func(text string) error {
			s.Bitrate = text
			_, err := medium.ParseBitrate(text)
			return err
		})},
		{Key: "defence", Read: yamlfile.Scalar(func(name string) error {
			s.Defence = name
			_, err := trust.ParseDefence(name)
			return err
		})},
		{Key: "frames", Read: yamlfile.Int(&s.Frames.Version, 1, frame.Version)},
		{Key: "alpha", Read: yamlfile.Number(&s.Alpha, 0, 1)},
		{Key: "check_rate", Read: yamlfile.Number(&s.CheckRate, 0, 1)},
		{Key: "linger", Read: yamlfile.Bool(&s.Linger)},
		{Key: "seed", Read: yamlfile.Int(&s.Seed, 0, math.MaxUint64)},
	}
}

// ReadNoise reads a noise model as --noise takes it.
func ReadNoise(to *string) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		yamlfile.Scalar(func(spec string) error {
			if kind, path, _ := strings.Cut(spec, ":"); strings.EqualFold(kind, "trace") {
				*to = "trace:" + v.Resolve(path) // it is read when the run is built
				return nil
			}
			*to = spec
			_, err := noise.Parse(spec)
			return err
		})(v)
	}
}

func readFlow(f *Flow) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		f.Size = -1
		v.Fields(
			yamlfile.Field{Key: "from", Read: yamlfile.Each(&f.From, yamlfile.Text), Required: true},
			yamlfile.Field{Key: "to", Read: yamlfile.Each(&f.To, yamlfile.Text), Required: true},
			yamlfile.Field{Key: "size", Read: yamlfile.Scalar(f.Size.Set)},
			yamlfile.Field{Key: "send", Read: yamlfile.Each(&f.Send, yamlfile.Path)},
			yamlfile.Field{Key: "out", Read: yamlfile.Each(&f.Out, yamlfile.Path)},
			yamlfile.Field{Key: "start", Read: yamlfile.Duration(&f.Start)},
		)
		if f.Size < 0 {
			f.Size = DefaultSize
		} else if len(f.Send) > 0 {
			v.Fail("has both size and send; size is for random data")
		}
	}
}

func readEvent(e *Event) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		v.Fields(
			yamlfile.Field{Key: "at", Read: yamlfile.Duration(&e.At), Required: true},
			yamlfile.Field{Key: "fail", Read: yamlfile.Each(&e.Fail, yamlfile.Text)},
			yamlfile.Field{Key: "join", Read: yamlfile.Each(&e.Join, yamlfile.Text)},
			yamlfile.Field{Key: "move", Read: yamlfile.Each(&e.Move, yamlfile.Text)},
			yamlfile.Field{Key: "links", Read: yamlfile.Each(&e.Links, ReadLink)},
			yamlfile.Field{Key: "noise", Read: ReadNoise(&e.Noise)},
		)
	}
}

// ReadLink reads a link.
func ReadLink(l *Link) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		v.Fields(
			yamlfile.Field{Key: "from", Read: yamlfile.Text(&l.From), Required: true},
			yamlfile.Field{Key: "to", Read: yamlfile.Text(&l.To), Required: true},
			yamlfile.Field{Key: "quality", Read: yamlfile.Number(&l.Quality, 0, 1), Required: true},
			yamlfile.Field{Key: "ber", Read: func(v yamlfile.Value) {
				l.BER = new(float64)
				yamlfile.Number(l.BER, 0, 0.5)(v)
			}},
			yamlfile.Field{Key: "one_way", Read: yamlfile.Bool(&l.OneWay)},
		)
	}
}
