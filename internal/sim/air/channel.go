package air

import (
	"bytes"
	"slices"
	"time"

	"example.com/awdog/internal/sim/medium"
)

// shortestWait leaves time to read frames, however close the channel's events are.
const shortestWait = 100 * time.Microsecond

// channel runs the simulator's shared medium against the clock. The medium works out the
// exact time of each frame, so a late timer delays a delivery and takes nothing from the rate.
type channel struct {
	shared *medium.Shared
	config medium.Config
	began  time.Time

	// A name keeps its number when an edit takes all its links away, so that
	// cutting a node off and healing the cut leave the other nodes' queues alone.
	names   []string
	numbers map[string]int
	links   [][2]int
}

func newChannel(config *Config) *channel {
	c := &channel{began: time.Now(), names: config.Mesh.Names, numbers: make(map[string]int)}
	c.config = medium.Config{Nodes: len(c.names), Bitrate: config.Bitrate, QueueBytes: config.QueueBytes, Seed: config.Seed}
	c.shared = medium.New(c.config)
	for number, name := range c.names {
		c.numbers[name] = number
	}
	return c
}

// fits reports whether the channel can go on under this config, with only its links changed.
func (c *channel) fits(config *Config) bool {
	if config.Bitrate != c.config.Bitrate || config.QueueBytes != c.config.QueueBytes {
		return false
	}
	return !slices.ContainsFunc(config.Mesh.Names, func(name string) bool {
		_, known := c.numbers[name]
		return !known
	})
}

// relink leaves a link that stays untouched, since breaking it would lose the frame that is crossing it.
func (c *channel) relink(config *Config) {
	var links [][2]int
	stays := make(map[[2]int]bool)
	for _, l := range config.Mesh.Links {
		ends := [2]int{c.numbers[config.Mesh.Names[l.From]], c.numbers[config.Mesh.Names[l.To]]}
		links, stays[ends] = append(links, ends), true
	}
	for _, ends := range slices.Concat(c.links, links) {
		c.shared.SetLink(ends[0], ends[1], stays[ends])
	}
	c.links = links
}

// send queues a copy of the frame, and reports whether there was room.
func (c *channel) send(sender string, wire []byte) bool {
	return c.shared.Send(time.Since(c.began), c.numbers[sender], bytes.Clone(wire))
}

// catchUp hands over the frames that have ended by now.
func (c *channel) catchUp(done func(medium.Transmission)) {
	c.shared.Advance(time.Since(c.began), done)
}

// wake returns when catchUp is next needed, or the zero time if nothing is queued.
func (c *channel) wake() time.Time {
	next := c.shared.Next()
	if next == medium.Never {
		return time.Time{}
	}
	return c.began.Add(max(next, time.Since(c.began)+shortestWait))
}
