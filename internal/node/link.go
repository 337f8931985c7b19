package node

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
)

// MaxFrame is the length of the longest frame, in bytes.
const MaxFrame = frame.Size

// Link is a broadcast medium. It may lose, damage, repeat and reorder frames.
// One goroutine calls Send while another calls Receive. After an error the node logs it and tries again.
type Link interface {
	// Send offers a frame to all neighbours. It must not keep or change the frame.
	Send(frame []byte) error
	// Receive waits for a frame, and copies it to buffer. It should return damaged frames
	// too, at their full length: they are what the inference works on.
	Receive(buffer []byte) (n int, err error)
	// Close makes a waiting Send or Receive return.
	Close() error
}

// Medium chooses one of the links that come with awdog.
type Medium struct {
	Kind      MediumKind
	Interface string // for UDP and Radio
	// Address is that of the emulated air, or for UDP a multicast group or a broadcast
	// address, with a port. UDP's default is 239.255.97.119:6177.
	Address string
}

// MediumKind is a sort of link.
type MediumKind string

// The kinds of medium.
const (
	Air   MediumKind = "air"   // the process that awdog air runs
	UDP   MediumKind = "udp"   // multicast or broadcast on an interface
	Radio MediumKind = "radio" // raw 802.11 on a Linux interface in monitor mode
)

func (k MediumKind) check() error {
	if k != Air && k != UDP && k != Radio {
		return fmt.Errorf("%s is no kind of link; choose air, udp or radio", input.Quote(string(k)))
	}
	return nil
}

func (m Medium) check() error {
	switch {
	case m.Kind == Air && (m.Address == "" || m.Interface != ""):
		return errors.New("the air link takes an address, and no interface")
	case m.Kind == UDP && m.Interface == "":
		return errors.New("the udp link needs an interface")
	case m.Kind == Radio && (m.Interface == "" || m.Address != ""):
		return errors.New("the radio link takes an interface, and no address")
	}
	return m.Kind.check()
}

// checkMedium does not look at the interface, which may come later.
func (c Config) checkMedium() (err error) {
	if err := c.Medium.check(); err != nil {
		return err
	}
	if c.Bitrate != "" && c.Medium.Kind != Radio {
		return errors.New("only the radio link takes a bitrate; for udp over Wi-Fi, give iw an mcast-rate when it joins")
	}
	if c.Medium.Kind != Air {
		_, err = c.driver()
	}
	return err
}

func (c Config) bitrate() (wifi.Rate, error) {
	if c.Bitrate == "" {
		return wifi.DefaultRate, nil
	}
	return wifi.ParseRate(c.Bitrate)
}

func (c Config) defaultRate(version int) int64 {
	bitrate, _ := c.bitrate() // checkMedium reports a wrong one
	switch kind := c.Medium.Kind; {
	// Version 2 finds its share of a channel by itself.
	case version >= 2 && kind == Radio:
		return bitrate.Bits()
	case version >= 2:
		return maxRate
	case kind == Air:
		return 50_000_000
	case kind == UDP:
		return 10_000_000
	}
	// A relay shares the channel with the nodes before and after it.
	return bitrate.Bits() / 3
}

// driver returns the kind of link for a medium that has an interface.
func (c Config) driver() (link.Driver, error) {
	if c.Medium.Kind == UDP {
		return link.NewUDPDriver(cmp.Or(c.Medium.Address, link.DefaultGroup))
	}
	bitrate, err := c.bitrate()
	return link.RadioDriver{Rate: bitrate}, err
}

func (c Config) openMedium(node string) (opened Link, err error) {
	var driver link.Driver
	if c.Medium.Kind == Air {
		opened, err = link.DialAir(c.Medium.Address, node)
	} else if driver, err = c.driver(); err == nil {
		opened, err = link.Attach(c.Medium.Interface, driver, c.AwaitInterface)
	}
	if err != nil {
		return nil, fmt.Errorf("%s link: %w", c.Medium.Kind, err)
	}
	return opened, nil
}
