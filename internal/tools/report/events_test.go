package report

import (
	"encoding/json"
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/sim"
)

type eventLine struct {
	Msg, Node, Relay, By string
	Seconds              float64
	Bytes                int64
}

func eventsOf(t *testing.T, s sim.Scenario) (string, *sim.Result) {
	var text strings.Builder
	s.Observers = []sim.Observer{must(Events(&text, &s))}
	result := must(sim.Run(t.Context(), s))
	return text.String(), result
}

func TestEventsTellTheSameAsTheResult(t *testing.T) {
	text, result := eventsOf(t, hostileRun())
	var delivered int64
	var convictions []eventLine
	last := 0.0
	for line := range strings.Lines(text) {
		var e eventLine
		if err := json.Unmarshal([]byte(line), &e); err != nil || e.Seconds < last {
			t.Fatalf("%v, or out of order: %s", err, line)
		}
		if last, delivered = e.Seconds, delivered+e.Bytes; e.Msg == "convicted" {
			convictions = append(convictions, e)
		}
	}
	v := result.Convicted[0]
	if want := (eventLine{"convicted", v.By, v.Node, v.By, v.Seconds, 0}); len(convictions) != v.KnownTo || convictions[0] != want || delivered != result.Bytes {
		t.Errorf("%d bytes and %+v, want %d and first %+v", delivered, convictions, result.Bytes, want)
	}
}

// The sample is a file of the first release. Events and keys may be added, and none may go.
func TestEventsKeepTheirNamesAndKeys(t *testing.T) {
	keysIn := func(text string) (keys []string) {
		for line := range strings.Lines(text) {
			var fields map[string]json.RawMessage
			if err := json.Unmarshal([]byte(line), &fields); err != nil {
				t.Fatal(err)
			}
			for key := range maps.Keys(fields) {
				keys = append(keys, string(fields["msg"])+"."+key)
			}
		}
		return distinct(keys)
	}
	text, _ := eventsOf(t, pollutedDetour())
	now := keysIn(text)
	for _, key := range keysIn(string(must(os.ReadFile("testdata/events-version1.jsonl")))) {
		if !slices.Contains(now, key) {
			t.Errorf("%s is gone", key)
		}
	}
}

var errFull = errors.New("disk full")

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestAFullDiskEndsTheRun(t *testing.T) {
	s := pollutedDetour()
	s.Observers = []sim.Observer{must(Events(&fullDisk{500}, &s))}
	if _, err := sim.Run(t.Context(), s); !errors.Is(err, errFull) {
		t.Errorf("error %v", err)
	}
}
