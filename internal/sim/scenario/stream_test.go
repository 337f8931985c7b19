package scenario_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/sim"
)

func TestVersionTwoHasStreams(t *testing.T) {
	_, run, err := build("testdata/version2.yaml")
	want := []sim.Stream{
		{From: 0, Receivers: []int{3}, Size: 40, Count: 20, Every: 100 * time.Millisecond},
		{From: 3, Receivers: []int{0, 2}, Size: 1000, Count: 21, Every: 100 * time.Millisecond, Start: time.Second, MaxAge: 500 * time.Millisecond},
	}
	if err != nil || !reflect.DeepEqual(run.Streams, want) {
		t.Fatalf("got %+v: %v", run.Streams, err)
	}
	if result, err := sim.Run(t.Context(), run); err != nil || !result.Intact || len(result.Streams) != 3 || result.Streams[0].Delivered != 20 {
		t.Errorf("got %+v: %v", result, err)
	}
}

func TestMistakesInStreamsAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"from: a, size: 40, count: 1":                             "either every or rate",
		"from: a, size: 40, count: 1, every: 1s, rate: 1Mbit/s":   "either every or rate",
		"from: a, size: 40, every: 1s":                            "either count or duration",
		"from: a, size: 3, every: 1s, count: 1":                   "from 4 to 65535 bytes",
		"from: a, size: 40, every: 1ns, duration: 24h":            "the limit is 10000000",
		"from: a, size: 40, every: 1h, count: 10000000":           "at most 24h",
		"from: 'a,e', size: 40, every: 1s, count: 1":              "one source",
		"from: z, size: 40, every: 1s, count: 1":                  `from: no node is called "z"`,
		"from: d, size: 40, every: 1s, count: 1":                  "named twice",
		"from: a, size: 40, every: 1s, count: 1, max_age: 2m":     "from 20ms to 1m",
		"from: a, size: 40, every: 1s, count: 1, max_age: 1500us": "from 20ms",
	} {
		_, run, err := build(beside(t, "topology: mesh.csv\nstreams: {to: d, "+keys+"}"))
		if err == nil {
			_, err = sim.Run(t.Context(), run)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
