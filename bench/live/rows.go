package main

import (
	"fmt"
	"slices"
	"strings"
)

// trial is one experiment, which gives the figures of one or more rows.
type trial struct {
	name      string
	stage     stage
	simulated bool
	rows      []row
	run       func(*attempt) ([]figure, error) // in the order of the rows
}

// stage is a group of trials. Those that need little of a processor run at the same time, or the whole would take too long.
type stage uint8

const (
	light stage = iota
	channels
	alone
)

// row is one line of the table.
type row struct {
	name, what, unit string
	target           float64
	atLeast          bool
}

// figure is what one version measured.
type figure struct {
	Value  float64 `json:"value"`
	Detail string  `json:"detail,omitempty"`
}

func channelRows(name, channel string) []row {
	return []row{
		{name + "_goodput", "a file beside telemetry, three hops of " + channel, "kbit/s", 200, true},
		{name + "_delay", "  the telemetry's delay, 99th percentile", "s", 0.4, false},
		{name + "_lost", "  its datagrams lost", "", 0, false},
	}
}

var trials = []trial{
	{name: "header", stage: alone, run: measureHeader, rows: []row{{"header", "header and vector in a full frame", "%", 12, false}}},
	{name: "leipzig", stage: alone, simulated: true, run: measureLeipzig, rows: []row{{"leipzig", "air for a file, over version 1's: Leipzig (sim)", "", 0.85, false}}},
	{name: "random", stage: alone, simulated: true, run: measureRandom, rows: []row{{"random", "  random meshes (sim)", "", 0.85, false}}},
	{name: "quiet", stage: light, run: measureQuiet, rows: []row{
		{"datagram", "a 40-byte datagram at 10 a second, for each hop, less idle traffic", "bytes", 300, false},
		{"idle", "an idle node with two neighbours", "bytes/s", 600, false},
	}},
	{name: "queue", stage: channels, run: measureQueue, rows: channelRows("queue", "one tc queue of 1 Mbit/s")},
	{name: "air", stage: channels, run: measureAir, rows: channelRows("air", "awdog air at 1 Mbit/s")},
	{name: "relay_dies", stage: light, run: measureDeath, rows: []row{{"relay_dies", "a stream's silence at 2 Mbit/s when its relay dies", "s", 2, false}}},
	{name: "links_change", stage: light, run: measureMove, rows: []row{{"links_change", "  when its links all change", "s", 4, false}}},
	{name: "start_fast", stage: light, run: measureStart("2Mbit/s"), rows: []row{{"start_fast", "from start to the first datagram, at 2 Mbit/s", "s", 3, false}}},
	{name: "start_slow", stage: light, run: measureStart("330kbit/s"), rows: []row{{"start_slow", "  at 330 kbit/s", "s", 6, false}}},
	{name: "video", stage: alone, run: measureVideo, rows: []row{
		{"video_median", "2 Mbit/s of video over three hops that each lose 10%: median delay", "ms", 40, false},
		{"video_p99", "  99th percentile", "ms", 120, false},
	}},
}

func rowNames() (names []string) {
	for _, t := range trials {
		for _, r := range t.rows {
			names = append(names, r.name)
		}
	}
	return names
}

// choose returns the trials that give some rows. The first word of a name, such as video, stands for all that have it.
func choose(only string) (chosen []trial, err error) {
	if only == "" {
		return trials, nil
	}
	wanted := map[string]bool{}
	for word := range strings.SplitSeq(only, ",") {
		word = strings.TrimSpace(word)
		matches := func(name string) bool { return name == word || strings.HasPrefix(name, word+"_") }
		if !slices.ContainsFunc(rowNames(), matches) {
			return nil, fmt.Errorf("no row is called %q; there are %s", word, strings.Join(rowNames(), ", "))
		}
		for _, name := range rowNames() {
			wanted[name] = wanted[name] || matches(name)
		}
	}
	for _, t := range trials {
		if slices.ContainsFunc(t.rows, func(r row) bool { return wanted[r.name] }) {
			chosen = append(chosen, t)
		}
	}
	return chosen, nil
}

func (r row) isMet(value float64) bool {
	if r.atLeast {
		return value >= r.target
	}
	return value <= r.target
}
