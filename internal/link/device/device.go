// Package device tells what state a network interface is in. It changes nothing.
package device

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"example.com/awdog/internal/fileio/input"
)

// ErrAbsent means that no interface has the name.
var ErrAbsent = errors.New("no network interface is called")

// Mode is what a Wi-Fi interface is set up as.
type Mode string

// The modes.
const (
	NotWifi     Mode = "" // as far as the system tells, which only Linux does
	Monitor     Mode = "monitor"
	AdHoc       Mode = "ad hoc"
	Mesh        Mode = "802.11s"
	Managed     Mode = "managed"
	AccessPoint Mode = "access point"
	OtherMode   Mode = "another"
)

// State is an interface at one moment.
type State struct {
	net.Interface
	Addresses []netip.Addr
	Wifi
}

// Wifi is what only a Wi-Fi interface has.
type Wifi struct {
	Mode      Mode
	Frequency int  // of its channel, in MHz; 0 if it is on none
	Forwards  bool // in Mesh mode: the kernel passes on others' frames
	Muted     bool // in Monitor mode: the channel's rules let the kernel only listen
}

// Look returns the state of an interface.
func Look(name string) (State, error) {
	all, err := net.Interfaces()
	if err != nil {
		return State{}, err
	}
	at := slices.IndexFunc(all, func(i net.Interface) bool { return i.Name == name })
	if at < 0 {
		var names []string
		for _, other := range all {
			names = append(names, other.Name)
		}
		return State{}, fmt.Errorf("%w %s%s", ErrAbsent, input.Quote(name), input.Hint(name, names))
	}
	state := State{Interface: all[at], Wifi: lookAtWifi(all[at])}
	addresses, err := state.Addrs()
	for _, address := range addresses {
		if prefix, err := netip.ParsePrefix(address.String()); err == nil {
			state.Addresses = append(state.Addresses, prefix.Addr())
		}
	}
	return state, err
}

// CheckUp returns an error if the interface is down.
func (s State) CheckUp() error {
	if s.Flags&net.FlagUp == 0 {
		return fmt.Errorf("%s is down; run: ip link set %[1]s up", s.Name)
	}
	return nil
}

func (s State) String() string {
	text := s.Name
	if s.Mode != NotWifi {
		text += fmt.Sprintf(", in %s mode", s.Mode)
	}
	if s.Frequency != 0 {
		text += fmt.Sprintf(", at %d MHz", s.Frequency)
	}
	return fmt.Sprintf("%s, with an MTU of %d", text, s.MTU)
}
