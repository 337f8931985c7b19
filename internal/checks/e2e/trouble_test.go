//go:build linux

package e2e

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// namedWithin is what the manual promises. A node waits about half of it, to be sure.
const namedWithin = 15 * time.Second

// wantNamed waits until a node has the words in its log, and in its status as a fault or as a warning.
func (m *mesh) wantNamed(node, kind, words string) {
	m.Helper()
	deadline := time.Now().Add(namedWithin)
	await := func(place string, holds func() bool) {
		m.Helper()
		for ; !holds(); time.Sleep(200 * time.Millisecond) {
			if time.Now().After(deadline) {
				m.Fatalf("the %s of %s has no %s with %q", place, node, kind, words)
			}
		}
	}
	await("log", func() bool { return m.logged(node, "msg="+kind+" .*"+regexp.QuoteMeta(words)) })
	await("status", func() bool {
		status := m.status(node)
		listed := map[string][]string{"fault": status.Faults, "warning": status.Warnings}[kind]
		return strings.Contains(strings.Join(listed, "\n"), words)
	})
}

func (m *mesh) logged(node, pattern string) bool {
	log, err := os.ReadFile(m.path(node + ".log"))
	check(m, err)
	return regexp.MustCompile(pattern).Match(log)
}

func (m *mesh) awaitCalm(nodes string) {
	m.Helper()
	for node := range strings.FieldsSeq(nodes) {
		m.eventually(node+" has no fault or warning", func() bool {
			status := m.status(node)
			return len(status.Faults)+len(status.Warnings) == 0
		})
	}
}

// misinform gives a node a roster of its own, in which each pattern is replaced by the text after it.
func (m *mesh) misinform(node string, edits ...string) {
	m.Helper()
	text, err := os.ReadFile(m.path("mesh/roster.yaml"))
	check(m, err)
	for edit := range slices.Chunk(edits, 2) {
		pattern := regexp.MustCompile(edit[0])
		if !pattern.Match(text) {
			m.Fatalf("the roster lacks %s", pattern)
		}
		text = pattern.ReplaceAll(text, []byte(edit[1]))
	}
	check(m, os.WriteFile(m.path("mesh", node, "roster.yaml"), text, 0o600))
	m.edit(file(node), "../roster.yaml", "roster.yaml")
}

// serveHealth gives a node that has not started an address for its metrics, and returns a check that it is healthy.
func (m *mesh) serveHealth(node string) (wantHealthy func()) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(m, err)
	check(m, free.Close())
	m.configure(node, fmt.Sprintf("metrics: '%s'", free.Addr()))
	return func() {
		m.Helper()
		response, err := http.Get(fmt.Sprintf("http://%s/healthz", free.Addr()))
		check(m, err)
		if check(m, response.Body.Close()); response.StatusCode != http.StatusOK {
			m.Errorf("/healthz of %s answers %s", node, response.Status)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	const oneWay, format = "the link from a is one-way", "another frame format"
	var cases sync.WaitGroup
	defer cases.Wait()
	for name, c := range map[string]struct {
		spoil    func(*mesh)
		atA, atD string
	}{
		"wrong key": {func(m *mesh) {
			m.misinform("a", `(id: 1, key: )"[^"]*"`, fmt.Sprintf("${1}%q", strings.TrimSpace(m.exits(0, "keygen", "other.key"))))
		}, "claims the id 1 of d, with a key that is not the roster's", oneWay},
		"wrong id":   {func(m *mesh) { m.misinform("d", "id: 1", "id: 7") }, "claims the id 7, which the roster lacks", oneWay},
		"same id":    {func(m *mesh) { m.misinform("d", "id: 0", "id: 7", "id: 1", "id: 0") }, "claims this node's id", "claims this node's id"},
		"not listed": {func(m *mesh) { m.misinform("a", `.*name: "d".*`, "") }, "claims the id 1, which the roster lacks", oneWay},
		"parity":     {func(m *mesh) { m.misinform("d", "parity: 0", "parity: 8") }, format, format},
		"header_ber": {func(m *mesh) { m.misinform("d", "header_ber: .*", "header_ber: 0.1") }, format, format},
		"delta":      {func(m *mesh) { m.misinform("d", "delta: 0", "delta: 2") }, format, format},
		"version":    {func(m *mesh) { m.misinform("d", "version: 2", "version: 1") }, "d sends in another frame format (version 1)", "a sends in another frame format (version 2"},
		"frame_size": {func(m *mesh) { m.misinform("d", "version: 2", "version: 2\nframe_size: 800") },
			"d sends in another frame format, since its roster has another frame_size", "a sends in another frame format"},
		"one-way": {func(m *mesh) {
			m.edit("mesh/air.yaml", "quality: 1}", "quality: 1, one_way: true}")
		}, "no node of the roster is heard", oneWay},
	} {
		// They only wait, so all run at once.
		cases.Go(func() {
			t.Run(name, func(t *testing.T) {
				m := newMesh(t, "a,d,1")
				c.spoil(m)
				m.configure("a", "rate: 2Mbit/s") // the radio's default, which is the slowest to tell
				m.configure("d", "rate: 2Mbit/s")
				wantHealthy := m.serveHealth("a")
				m.startAir()
				// A node that starts before its air has a true fault for a while.
				m.eventually("the air listens", func() bool { return m.logged("air", "msg=started") })
				m.start("a d")
				m.wantNamed("a", "warning", c.atA)
				m.wantNamed("d", "warning", c.atD)
				wantHealthy()
			})
		})
	}
}

func TestALossyMeshHasNoWarnings(t *testing.T) {
	m := exampleMesh(t)
	m.startAir()
	m.start("b " + honest)
	m.deliver("file", 1_000_000)
	time.Sleep(namedWithin)
	for node := range strings.FieldsSeq("b " + honest) {
		if m.logged(node, "msg=warning") {
			t.Errorf("%s warns", node)
		}
	}
}

func TestAStreamThatNobodyListensTo(t *testing.T) {
	m := newMesh(t, "a,d,1")
	closed, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	user, inlet := m.addStream("a", "d")
	m.edit(file("d"), user.LocalAddr().String(), closed.LocalAddr().String())
	wantHealthy := m.serveHealth("d")
	m.startAir()
	m.start("a d")
	m.deliver("first", 1)
	check(t, closed.Close())
	_, err = user.WriteTo([]byte("the only one"), inlet)
	check(t, err)
	m.wantNamed("d", "warning", "nobody listens at "+closed.LocalAddr().String())
	wantHealthy()
}

// plug joins the namespaces of a and d with a veth pair, which is down.
func (m *mesh) plug() {
	m.system("ip -n A link add name mesh0 type veth peer name mesh0 netns D", "A", namespace("a"), "D", namespace("d"))
}

// atBothEnds runs ip for a and for d. N stands for a number that differs between them.
func (m *mesh) atBothEnds(command string) {
	for i, node := range []string{"a", "d"} {
		m.system("ip -n SPACE "+command, "SPACE", namespace(node), "N", fmt.Sprint(i+1))
	}
}

func TestAnInterfaceComesAndGoes(t *testing.T) {
	needRoot(t, "ip")
	for _, link := range []string{"udp", "radio"} {
		t.Run(link, func(t *testing.T) {
			m := newMesh(t, "a,d,1")
			m.isolate([]string{"a", "d"}, "link: "+link)
			m.start("a d")
			m.wantNamed("a", "fault", "plug it in")
			for _, name := range []string{"plugged", "replugged"} {
				m.plug()
				m.atBothEnds("link set mesh0 up")
				if link == "udp" {
					m.wantNamed("a", "warning", "mesh0 has no IPv4 address")
					m.atBothEnds("address add 192.0.2.N/24 dev mesh0")
				}
				m.deliver(name, 100_000)
				m.awaitCalm("a")
				m.system("ip -n A link delete mesh0", "A", namespace("a"))
			}
			m.wantNamed("a", "fault", "plug it in")
		})
	}
}

func TestRefusedFramesAreNotCountedAsSent(t *testing.T) {
	needRoot(t, "ip", "tc")
	m := newMesh(t, "a,d,1")
	m.isolate([]string{"a", "d"}, "link: radio")
	m.plug()
	m.system("tc -n A qdisc add dev mesh0 root pfifo limit 0", "A", namespace("a"))
	m.atBothEnds("link set mesh0 up")
	m.start("a")
	m.wantNamed("a", "warning", "its driver refuses frames")
	if status := m.status("a"); status.Traffic.FramesSent > 0 || len(status.Faults) > 0 {
		t.Errorf("%+v, and the faults %q", status.Traffic, status.Faults)
	}
}
