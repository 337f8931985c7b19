//go:build linux

package e2e

import (
	"bytes"
	"fmt"
	"net"
	"os"
)

// addStream configures a stream between two nodes that have not started. What
// the user's socket sends to the inlet comes back to it across the mesh.
func (m *mesh) addStream(from, to string) (user *net.UDPConn, inlet net.Addr) {
	loopback := &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}
	user, err := net.ListenUDP("udp", loopback)
	check(m, err)
	m.Cleanup(func() { check(m, user.Close()) })
	free, err := net.ListenUDP("udp", loopback)
	check(m, err)
	inlet = free.LocalAddr()
	check(m, free.Close())
	m.addStreamEntry(from, fmt.Sprintf("{name: %s, listen: '%s', to: %s}", from, inlet, to))
	m.addStreamEntry(to, fmt.Sprintf("{name: %s, deliver: '%s'}", from, user.LocalAddr()))
	return user, inlet
}

// addStreamEntry adds to the list of streams, which it keeps at the end of a node's file.
func (m *mesh) addStreamEntry(node, entry string) {
	text, err := os.ReadFile(m.path(file(node)))
	check(m, err)
	if !bytes.Contains(text, []byte("\nstreams:\n")) {
		text = append(text, "streams:\n"...)
	}
	check(m, os.WriteFile(m.path(file(node)), fmt.Appendf(text, "  - %s\n", entry), 0o600))
}
