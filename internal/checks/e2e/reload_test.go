//go:build linux

package e2e

import (
	"net"
	"os"
	"syscall"
	"testing"
)

func TestSIGHUPReloads(t *testing.T) {
	m := newMesh(t, "a,d,1")
	m.startAir()
	m.start("a")
	m.start("d", "--pcap", "d.pcap")
	reload := func() { check(t, m.processes["d"].Process.Signal(syscall.SIGHUP)) }
	m.deliver("first", 300_000)

	started := m.status("d").Started
	reload()
	m.eventually("d has found nothing changed", func() bool { return m.logged("d", "msg=reloaded .*restarted=false") })

	m.configure("d", "qouta: 1kB")
	reload()
	m.eventually("d has refused the file", func() bool { return m.logged("d", "msg=warning .*qouta") })
	m.edit(file("d"), "qouta: 1kB", "quota: 1GB") // or status could not find the node
	m.wantNamed("d", "warning", "is unknown (did you mean")
	m.deliver("despite a wrong file", 1000)
	if now := m.status("d").Started; !now.Equal(started) {
		t.Errorf("it restarted at %v, with no new settings", now)
	}

	// This shows only after the node has stopped, so it has to start again as it was.
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer func() { check(t, taken.Close()) }()
	metrics := "metrics: '" + taken.Addr().String() + "'"
	m.edit(file("d"), "quota: 1GB", metrics)
	reload()
	m.wantNamed("d", "warning", "address already in use")

	m.edit(file("d"), metrics, "")
	m.edit(file("d"), "inbox: inbox", "inbox: other")
	reload()
	m.eventually("d has its new settings", func() bool { return m.logged("d", "msg=reloaded .*restarted=true") })
	m.awaitCalm("d")
	m.eventually("d has found a", func() bool { return len(m.status("d").Reachable) == 1 })
	m.exits(0, "send", file("a"), "first", "--to", "d", "--name", "again")
	if m.digest("first") != m.digest("mesh/d/other/again") {
		t.Error("the file arrived wrong")
	}

	m.stop("d")
	if capture, err := os.Stat(m.path("d.pcap")); err != nil || capture.Size() < 2*300_000 {
		t.Errorf("the capture lacks a transfer: %v", err)
	}
	m.exits(0, "audit", "d.pcap", "--roster", "mesh/roster.yaml")
}
