// Package tun is a network interface whose packets go to this program. The kernel removes
// it, with its addresses and routes, when it is closed or the program dies.
package tun

import (
	"fmt"
	"net/netip"
	"os"
	"strings"
	"unicode"

	"example.com/awdog/internal/fileio/input"
)

// Settings are what the host needs to send its packets into an interface.
type Settings struct {
	Addresses []netip.Prefix
	Routes    []netip.Prefix
}

// Interface is an open one. Read and Write take one IP packet each.
type Interface struct {
	*os.File
	index    int
	settings Settings // that are in force

	read, write func(packet []byte) (int, error)
}

// Read waits for a packet. Only one goroutine may call it at a time.
func (i *Interface) Read(buffer []byte) (int, error) { return i.read(buffer) }

// Write hands a packet to the host. Only one goroutine may call it at a time.
func (i *Interface) Write(packet []byte) (int, error) { return i.write(packet) }

// CheckName refuses what Linux would refuse, or would take for a pattern.
func CheckName(name string) error {
	const longest = 15
	odd := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsGraphic(r) || strings.ContainsRune("/:% ", r)
	}
	if name == "" || name == "." || name == ".." || len(name) > longest || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("%s is no name for an interface; choose one such as awdog0, of at most %d characters", input.Quote(name), longest)
	}
	return nil
}
