package node

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/link/radio"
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

func (m Medium) defaultRate() int64 {
	switch m.Kind {
	case Air:
		return 50_000_000
	case UDP:
		return 10_000_000
	}
	return 2_000_000
}

func (m Medium) open(node string) (opened Link, err error) {
	switch m.Kind {
	case Air:
		opened, err = link.DialAir(m.Address, node)
	case UDP:
		opened, err = link.OpenUDP(m.Interface, cmp.Or(m.Address, link.DefaultGroup))
	default:
		opened, err = radio.Open(m.Interface)
	}
	if err != nil {
		return nil, fmt.Errorf("%s link: %w", m.Kind, err)
	}
	return opened, nil
}
