// Package scenario turns what a user wrote, in flags or in a YAML file, into a run for the simulator.
package scenario

import (
	"fmt"
	"strconv"
	"time"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// Version is the newest version of the scenario file.
const Version = 2

// DefaultSize is how many random bytes a source sends unless it is told otherwise.
const DefaultSize = 1_000_000

// Spec is a run in a user's words. docs/simulate.md describes its YAML.
type Spec struct {
	File        string // that it came from, if any
	Topology    string // a file, or "" for the built-in mesh
	Noise       string
	Medium      string
	Bitrate     string // such as 6Mbit/s, or "" for the default
	Defence     string
	Alpha       float64
	CheckRate   float64
	Frames      frame.Options
	Linger      bool
	Seed        uint64
	Adversaries []string // NODE:KIND[=RATE]
	Flows       []Flow
	Streams     []Stream
	Events      []Event
}

// Flow is one transfer.
type Flow struct {
	From, To  []string
	Send, Out []string // one for each source, or none
	Size      Size
	Start     time.Duration
}

// Event is a change to the mesh during the run.
type Event struct {
	At               time.Duration
	Fail, Join, Move []string
	Links            []Link
	Noise            string
}

// Link is a new or changed link. It holds for both directions unless OneWay.
type Link struct {
	From, To string
	Quality  float64
	BER      *float64
	OneWay   bool
}

// Default returns the settings that a user need not give.
func Default() Spec {
	return Spec{Noise: noise.Default, Medium: sim.Ideal.String(), Defence: "full", Alpha: 1e-6, CheckRate: 1, Frames: frame.Options{Version: frame.Version, HeaderBER: frame.UnsetBER}, Seed: 1}
}

// Size is a number of bytes. It is a flag value too.
type Size int64

// maxSize keeps a flow's generations well within their 32-bit count.
const maxSize = 1 << 36

// Set reads a size such as 5000, 64kB, 1.5MB or 2MiB.
func (s *Size) Set(text string) error {
	value, err := input.Bytes(text)
	if err != nil {
		return err
	}
	if value > maxSize {
		return fmt.Errorf("%s is past the limit of 64 GiB", input.Quote(text))
	}
	*s = Size(value)
	return nil
}

func (s *Size) String() string { return strconv.FormatInt(int64(*s), 10) }

// Type names the value in a command's help.
func (*Size) Type() string { return "bytes" }
