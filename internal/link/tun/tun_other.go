//go:build !linux

package tun

import "errors"

var errNotLinux = errors.New("it works only on Linux; without it, a node still relays")

// Open makes an interface, and brings it up.
func Open(string, int) (*Interface, error) { return nil, errNotLinux }

// Check reports whether this process could make an interface.
func Check() error { return errNotLinux }

// Configure makes the interface have these addresses and routes, and no earlier ones.
func (*Interface) Configure(Settings) error { return errNotLinux }
