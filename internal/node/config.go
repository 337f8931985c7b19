package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"example.com/awdog/internal/link/tun"
	"example.com/awdog/internal/protocol/station"
)

// Limits and defaults.
const (
	minRate      = 10_000
	maxRate      = 10_000_000_000
	minGrace     = time.Second
	defaultQuota = 4 << 30
	defaultAlpha = 1e-6
)

// Config describes a node. Roster, Key, State and one of Medium, Link and Links are required.
type Config struct {
	Roster string // the file that lists all nodes; changes are taken up as the node runs
	Key    string // the file with the private key, by which the node finds itself in the roster
	State  string // the directory for what survives a restart, and for the control socket

	Medium Medium
	// AwaitInterface lets the node start without its interface, and report a fault until that appears.
	// An interface that goes away later is always waited for.
	AwaitInterface bool
	// Bitrate is that at which a Radio sends: one of 802.11a, b or g, such as "12Mbit/s",
	// or of 802.11n, such as "mcs3". Empty lets the node choose for each hop, and means 6 Mbit/s under version 1.
	Bitrate string
	// Link, if set, is used in place of Medium. The node closes it, also if it fails to start.
	Link Link
	// Links are up to eight that the node uses at once, such as two radios and a cable.
	// Medium, Bitrate and Link must then be unset.
	Links []LinkConfig
	// Rate is the most bits that the node sends in a second. Under a roster of version 2 it is only a cap,
	// and 0 means none. Under version 1 it should be about the same at all nodes, and 0 means
	// 50 Mbit/s on the emulated air, 10 on UDP, and else a third of Bitrate.
	Rate int64

	// Inbox is the directory for files that arrive. With neither it nor Receive, the node takes none.
	Inbox string
	// Quota is the most bytes that the inbox may hold. 0 means 4 GiB.
	Quota int64
	// Receive, if set, gets each transfer in place of the inbox, in a goroutine of its own.
	// The sender succeeds only if it returns nil. It must return soon after ctx ends.
	Receive func(ctx context.Context, transfer Transfer) error
	Streams []Stream
	// Tun, if set, is the name of a network interface through which the host's IP packets cross the mesh.
	// The node makes it, with the roster's addresses and routes. It takes Linux and CAP_NET_ADMIN.
	Tun string

	// Alpha is the chance that noise alone makes the node challenge an honest neighbour. 0 means 1e-6.
	Alpha float64
	// CheckRate is the share of the time that the node checks its neighbours. 0 means 1.
	CheckRate float64
	// Grace is how long a transfer waits for a path when it has none. 0 means 30 s, and more below 2 Mbit/s.
	Grace time.Duration

	// Metrics, if set, is the TCP address at which /metrics and /healthz are served.
	Metrics string
	// Capture, if set, is a pcap file for all that the node hears and sends.
	Capture string
	// Adversary makes the node misbehave as a drill, in each of these ways, such as "flip=0.1".
	Adversary []string
	// Logger gets the node's events. nil means [slog.Default].
	Logger *slog.Logger
}

// pace is the settings whose defaults depend on the roster's version.
type pace struct {
	rate  int64
	grace time.Duration
}

func (c Config) pace(version int) pace {
	rate := cmp.Or(c.Rate, c.defaultRate(version))
	return pace{rate, cmp.Or(c.Grace, station.DefaultGrace(rate))}
}

// completed returns the configuration with its other defaults, and whether it makes sense.
func (c Config) completed() (Config, error) {
	c.Quota = cmp.Or(c.Quota, defaultQuota)
	c.Alpha, c.CheckRate = cmp.Or(c.Alpha, defaultAlpha), cmp.Or(c.CheckRate, 1)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	return c, c.check()
}

func (c Config) check() error {
	if c.Roster == "" || c.Key == "" || c.State == "" {
		return errors.New("a node needs a roster, a key and a state directory")
	}
	if err := c.checkLinks(); err != nil {
		return err
	}
	switch {
	case c.Rate != 0 && (c.Rate < minRate || c.Rate > maxRate):
		return fmt.Errorf("the rate is %d bit/s, and must be from 10 kbit/s to 10 Gbit/s", c.Rate)
	case c.Quota < 0:
		return fmt.Errorf("the quota is %d, and cannot be below 0", c.Quota)
	case c.Grace != 0 && (c.Grace < minGrace || c.Grace > 24*time.Hour):
		return fmt.Errorf("the grace is %v, and must be from 1s to 24h", c.Grace)
	}
	if c.Tun != "" {
		if err := tun.CheckName(c.Tun); err != nil {
			return fmt.Errorf("tun: %w", err)
		}
	}
	return checkStreams(c.Streams)
}
