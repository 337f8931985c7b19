package node

import (
	"fmt"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/fileio/yamlfile"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link/tun"
)

const configVersion = 1

// LoadConfig reads a node's YAML file, as awdog init writes it. Paths in the file
// are relative to its own directory.
func LoadConfig(path string) (Config, error) {
	var c Config
	err := yamlfile.Read(path, configVersion,
		yamlfile.Field{Key: "roster", Read: yamlfile.Path(&c.Roster), Required: true},
		yamlfile.Field{Key: "key", Read: yamlfile.Path(&c.Key), Required: true},
		yamlfile.Field{Key: "state", Read: yamlfile.Path(&c.State), Required: true},
		yamlfile.Field{Key: "link", Read: readKind(&c.Medium.Kind)},
		yamlfile.Field{Key: "interface", Read: yamlfile.Text(&c.Medium.Interface)},
		yamlfile.Field{Key: "address", Read: yamlfile.Text(&c.Medium.Address)},
		yamlfile.Field{Key: "bitrate", Read: readBitrate(&c.Bitrate)},
		yamlfile.Field{Key: "links", Read: yamlfile.Each(&c.Links, readLink)},
		yamlfile.Field{Key: "rate", Read: positive(&c.Rate, amount(&c.Rate, input.BitRate))},
		yamlfile.Field{Key: "inbox", Read: yamlfile.Path(&c.Inbox)},
		yamlfile.Field{Key: "quota", Read: positive(&c.Quota, amount(&c.Quota, input.Bytes))},
		yamlfile.Field{Key: "streams", Read: yamlfile.Each(&c.Streams, readStream)},
		yamlfile.Field{Key: "tun", Read: yamlfile.Scalar(func(name string) error {
			c.Tun = name
			return tun.CheckName(name)
		})},
		yamlfile.Field{Key: "alpha", Read: positive(&c.Alpha, yamlfile.Number(&c.Alpha, 0, 0.5))},
		yamlfile.Field{Key: "check_rate", Read: positive(&c.CheckRate, yamlfile.Number(&c.CheckRate, 0, 1))},
		yamlfile.Field{Key: "grace", Read: positive(&c.Grace, yamlfile.Duration(&c.Grace))},
		yamlfile.Field{Key: "metrics", Read: yamlfile.Text(&c.Metrics)},
	)
	if err != nil {
		return Config{}, err
	}
	if c.Medium.Kind == "" && len(c.Links) == 0 {
		return Config{}, fmt.Errorf("%s: the file lacks the key link, or links", path)
	}
	if _, err := c.completed(); err != nil {
		return Config{}, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func readKind(kind *MediumKind) func(yamlfile.Value) {
	return yamlfile.Scalar(func(text string) error {
		*kind = MediumKind(strings.ToLower(text))
		return kind.check()
	})
}

func readBitrate(bitrate *string) func(yamlfile.Value) {
	return yamlfile.Scalar(func(text string) error {
		*bitrate = text
		_, err := wifi.ParseRate(text)
		return err
	})
}

func readLink(l *LinkConfig) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		v.Fields(
			yamlfile.Field{Key: "link", Read: readKind(&l.Medium.Kind), Required: true},
			yamlfile.Field{Key: "interface", Read: yamlfile.Text(&l.Medium.Interface)},
			yamlfile.Field{Key: "address", Read: yamlfile.Text(&l.Medium.Address)},
			yamlfile.Field{Key: "bitrate", Read: readBitrate(&l.Bitrate)},
		)
		if err := l.check(); err != nil {
			v.Fail("has a fault: %v", err)
		}
	}
}

func readStream(s *Stream) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		v.Fields(
			yamlfile.Field{Key: "name", Read: yamlfile.Text(&s.Name), Required: true},
			yamlfile.Field{Key: "listen", Read: yamlfile.Text(&s.Listen)},
			yamlfile.Field{Key: "to", Read: yamlfile.Each(&s.To, yamlfile.Text)},
			yamlfile.Field{Key: "max_age", Read: positive(&s.MaxAge, yamlfile.Duration(&s.MaxAge))},
			yamlfile.Field{Key: "delay", Read: positive(&s.Delay, yamlfile.Duration(&s.Delay))},
			yamlfile.Field{Key: "replies", Read: yamlfile.Bool(&s.Replies)},
			yamlfile.Field{Key: "deliver", Read: yamlfile.Text(&s.Deliver)},
			yamlfile.Field{Key: "from", Read: yamlfile.Each(&s.From, yamlfile.Text)},
		)
		if err := s.check(); err != nil {
			v.Fail("has a fault: %v", err)
		}
	}
}

func amount(to *int64, parse func(string) (int64, error)) func(yamlfile.Value) {
	return yamlfile.Scalar(func(text string) (err error) {
		*to, err = parse(text)
		return err
	})
}

// positive refuses a 0, which a Config would take for the default.
func positive[T int64 | float64 | time.Duration](value *T, read func(yamlfile.Value)) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		if read(v); *value == 0 {
			v.Fail("must be above 0; leave it out for the default")
		}
	}
}
