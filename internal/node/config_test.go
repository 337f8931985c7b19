package node

import "testing"

func TestOnlyVersionOneHasADefaultCap(t *testing.T) {
	for _, c := range []struct {
		config   Config
		old, new int64
	}{
		{Config{Medium: Medium{Kind: Air}}, 50e6, maxRate},
		{Config{Medium: Medium{Kind: UDP}}, 10e6, maxRate},
		{Config{Medium: Medium{Kind: Radio}, Bitrate: "12Mbit/s"}, 4e6, 12e6},
		{Config{Medium: Medium{Kind: Radio}, Rate: 1e5}, 1e5, 1e5},
		{Config{Links: []LinkConfig{{Medium: Medium{Kind: UDP}}, {Medium: Medium{Kind: Radio}}}}, 2e6, maxRate},
	} {
		if one, two := c.config.pace(1).rate, c.config.pace(2).rate; one != c.old || two != c.new {
			t.Errorf("%+v: the rates are %d and %d, want %d and %d", c.config, one, two, c.old, c.new)
		}
	}
}
