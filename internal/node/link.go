package node

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/protocol/frame"
)

// MaxFrame is the length of the longest frame, in bytes.
const MaxFrame = frame.Size

// maxLinks is the most that one node has.
const maxLinks = 8

// Link is a broadcast medium. It may lose, damage, repeat and reorder frames.
// One goroutine calls Send while another calls Receive. After an error the node logs it and tries again.
type Link interface {
	// Send offers a frame to all neighbours. It must not keep or change the frame.
	Send(frame []byte) error
	// Receive waits for a frame, and copies it to buffer. It should return damaged frames
	// too, at their full length: they are what the inference works on. Under a roster of
	// version 2 that sets no header_ber they cannot be read, and are better dropped.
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

// LinkConfig describes one of a node's links. Its fields mean the same as in [Config].
type LinkConfig struct {
	Medium  Medium
	Bitrate string
	Link    Link
}

// links returns all that the node uses.
func (c Config) links() []LinkConfig {
	if len(c.Links) > 0 {
		return c.Links
	}
	return []LinkConfig{{c.Medium, c.Bitrate, c.Link}}
}

func (c Config) checkLinks() error {
	if len(c.Links) > 0 && (c.Medium != Medium{} || c.Bitrate != "" || c.Link != nil) {
		return errors.New("a node has either one link or a list of links; move link, interface, address and bitrate into the list")
	}
	if len(c.Links) > maxLinks {
		return fmt.Errorf("there are %d links, and a node can have %d", len(c.Links), maxLinks)
	}
	for i, l := range c.links() {
		if err := l.check(); err != nil {
			return err
		}
		same := func(other LinkConfig) bool { return other.Link == nil && other.Medium == l.Medium }
		if l.Link == nil && slices.ContainsFunc(c.links()[:i], same) {
			return fmt.Errorf("the %s link on %s is listed twice", l.Medium.Kind, cmp.Or(l.Medium.Interface, l.Medium.Address))
		}
	}
	return nil
}

// defaultRate is that of the slowest link, since a frame may have to leave on all of them.
func (c Config) defaultRate(version int) int64 {
	rate := int64(maxRate)
	for _, l := range c.links() {
		rate = min(rate, l.defaultRate(version))
	}
	return rate
}

// kind is empty for a program's own link.
func (l LinkConfig) kind() MediumKind {
	if l.Link != nil {
		return ""
	}
	return l.Medium.Kind
}

// check does not look at the interface, which may come later.
func (l LinkConfig) check() (err error) {
	if l.Link != nil {
		return nil
	}
	if err := l.Medium.check(); err != nil {
		return err
	}
	if l.Bitrate != "" && l.Medium.Kind != Radio {
		return errors.New("only the radio link takes a bitrate; for udp over Wi-Fi, give iw an mcast-rate when it joins")
	}
	if l.Medium.Kind != Air {
		_, err = l.driver()
	}
	return err
}

func (l LinkConfig) bitrate() (wifi.Rate, error) {
	if l.Bitrate == "" || l.Link != nil {
		return wifi.DefaultRate, nil
	}
	return wifi.ParseRate(l.Bitrate)
}

func (l LinkConfig) defaultRate(version int) int64 {
	bitrate, _ := l.bitrate() // check reports a wrong one
	switch kind := l.kind(); {
	// Version 2 finds its share of a channel by itself.
	case version >= 2 && kind == Radio && l.Bitrate != "":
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
func (l LinkConfig) driver() (link.Driver, error) {
	if l.Medium.Kind == UDP {
		return link.NewUDPDriver(cmp.Or(l.Medium.Address, link.DefaultGroup))
	}
	bitrate, err := l.bitrate()
	return link.RadioDriver{Rate: bitrate}, err
}

func (l LinkConfig) open(node string, await bool) (opened Link, err error) {
	var driver link.Driver
	if l.Medium.Kind == Air {
		opened, err = link.DialAir(l.Medium.Address, node)
	} else if driver, err = l.driver(); err == nil {
		opened, err = link.Attach(l.Medium.Interface, driver, await)
	}
	if err != nil {
		return nil, fmt.Errorf("%s link: %w", l.Medium.Kind, err)
	}
	return opened, nil
}

// ownLinks returns a place for each link, with those that the program has opened itself.
func (c Config) ownLinks() (links []Link) {
	for _, l := range c.links() {
		links = append(links, l.Link)
	}
	return links
}

func (n *Node) openLinks() (err error) {
	for i, l := range n.config.links() {
		if l.Link != nil {
			continue
		}
		if n.links[i], err = l.open(n.self.Name, n.config.AwaitInterface); err != nil {
			return err
		}
	}
	return nil
}

// closeLinks reports no error, since nothing more is expected of them.
func (n *Node) closeLinks() {
	for _, l := range n.links {
		if l != nil {
			_ = l.Close()
		}
	}
}
