//go:build linux

package e2e

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"example.com/awdog/internal/formats/topology"
)

// This file makes meshes in which each node is a host of its own, with the kernel's IP.

// ipMesh puts each node in a namespace, with an interface awdog0. The emulated air runs in one more.
func ipMesh(t testing.TB, links string, initFlags ...string) *mesh {
	needRoot(t, "ip", "ping")
	m := newMeshBy(t, awdogPath, links, append([]string{"--ip", "10.77.0.0/24", "--noise", "erasure"}, initFlags...)...)
	loaded, err := topology.Load(m.path("links.csv"))
	check(m, err)
	m.isolate(loaded.Names, "link: air")
	m.system("ip -n HUB link add name ether up type bridge", "HUB", namespace("hub"))
	m.system("ip -n HUB address add 192.0.2.254/24 dev ether", "HUB", namespace("hub"))
	for i, node := range loaded.Names {
		names := []string{"HUB", namespace("hub"), "NS", namespace(node), "N", fmt.Sprint(i + 1)}
		m.system("ip -n HUB link add name portN up master ether type veth peer name mesh0 netns NS", names...)
		m.system("ip -n NS address add 192.0.2.N/24 dev mesh0", names...)
		m.system("ip -n NS link set mesh0 addrgenmode none up", names...)
		m.system("ip -n NS link set lo up", names...)
		m.relink(node, "link: air\naddress: 192.0.2.254:6177\ntun: awdog0\n")
	}
	text, err := os.ReadFile(m.path("mesh/air.yaml"))
	check(m, err)
	m.edit("mesh/air.yaml", regexp.MustCompile(`listen: \S+`).FindString(string(text)), "listen: 192.0.2.254:6177")
	m.spawn("air", slices.Concat(m.wrap("hub"), []string{m.program, "air", "mesh/air.yaml"})...)
	return m
}

// on runs a program on a node's host, and returns what it printed.
func (m *mesh) on(node string, words ...string) (string, error) {
	ctx, cancel := context.WithTimeout(m.Context(), patience)
	defer cancel()
	text, err := m.command(ctx, append(m.wrap(node), words...)...).CombinedOutput()
	return string(text), err
}

func (m *mesh) mustOn(node string, words ...string) string {
	m.Helper()
	text, err := m.on(node, words...)
	if err != nil {
		m.Fatalf("%s on %s: %v\n%s", strings.Join(words, " "), node, err, text)
	}
	return text
}

// serve runs a program on a node's host until the test ends.
func (m *mesh) serve(node string, words ...string) {
	server := m.command(m.Context(), append(m.wrap(node), words...)...)
	check(m, server.Start())
	m.Cleanup(func() { _ = server.Wait() }) // The end of the test kills it.
}

func (m *mesh) awaitPing(from, address string) {
	m.Helper()
	m.eventually(from+" pings "+address, func() bool {
		_, err := m.on(from, "ping", "-c1", "-W1", address)
		return err == nil
	})
}

// within opens a socket on a node's host. It stays there, whichever thread uses it later.
func within[T any](m *mesh, node string, open func() (T, error)) (opened T) {
	m.Helper()
	// The thread has to come back and live on, since its end would kill the processes that it started.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home, err := os.Open("/proc/thread-self/ns/net")
	check(m, err)
	away, err := os.Open("/run/netns/" + namespace(node))
	check(m, err)
	check(m, unix.Setns(int(away.Fd()), unix.CLONE_NEWNET))
	opened, err = open()
	check(m, errors.Join(err, unix.Setns(int(home.Fd()), unix.CLONE_NEWNET), home.Close(), away.Close()))
	return opened
}

func (m *mesh) listenTCP(node, address string) net.Listener {
	listener := within(m, node, func() (net.Listener, error) { return net.Listen("tcp", address) })
	m.Cleanup(func() { _ = listener.Close() })
	return listener
}

func (m *mesh) listenUDP(node, address string) net.PacketConn {
	conn := within(m, node, func() (net.PacketConn, error) { return net.ListenPacket("udp", address) })
	m.Cleanup(func() { _ = conn.Close() })
	return conn
}

func lookPath(t testing.TB, program string) string {
	path, err := exec.LookPath(program)
	check(t, err)
	return path
}
