//go:build linux

package e2e

import (
	"bytes"
	"flag"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

var releasePath = flag.String("release", "", "absolute path of an earlier release's command, to run beside this one")

// ring has two ways from a to d, and every link joins an old node to a new one.
const ring = threeHops + " a,e,0.9 e,f,0.9 f,d,0.9"

// mixedMesh runs each node, and each command that talks to it, from that node's own release.
type mixedMesh struct {
	*mesh
	old []string // the nodes of the earlier release
}

// TestBesideTheRelease runs twice, so that each release plays each part.
func TestBesideTheRelease(t *testing.T) {
	if *releasePath == "" {
		t.Skip("needs -e2e and -release with an earlier release's command; .ci/compatible builds one")
	}
	for _, c := range []struct{ old, upgraded string }{{"a c f", "a"}, {"b d e", "d"}} {
		t.Run("old "+c.old, func(t *testing.T) {
			t.Parallel()
			// The earlier release writes the files, as it did for a mesh that is being upgraded.
			m := &mixedMesh{newMeshBy(t, *releasePath, ring), strings.Fields(c.old)}
			there, back := m.streamCheck("a", "d"), m.streamCheck("d", "a")
			m.using(awdogPath).startAir()
			// Without e and f, all has to cross both an old and a new relay.
			m.startEach("a b c d")
			m.exchangeFiles("first")
			there()
			back()
			m.wantVerdicts("a b c d")
			m.convictPolluter()
			m.upgrade(c.upgraded)
			m.exchangeFiles("upgraded")
			m.wantVerdicts("a c d e f", "b")
		})
	}
}

// TestTheReleaseReadsOurFiles has the earlier release take over a mesh that this one wrote and ran.
func TestTheReleaseReadsOurFiles(t *testing.T) {
	if *releasePath == "" {
		t.Skip("needs -e2e and -release with an earlier release's command; .ci/compatible builds one")
	}
	m := newMeshBy(t, awdogPath, `{"nodes": [{"node_id": "a", "hostname": "Barn"}, {"node_id": "d", "hostname": "Mill"}],
		"links": [{"type": "wifi", "source": "a", "target": "d", "source_tq": 1, "target_tq": 1}]}`, "--frames", "1")
	m.startAir("--pcap", "mill.pcap", "--pcap-node", "Mill")
	m.start("a d")
	m.makeFile("new", 1000)
	m.exits(0, "send", file("a"), "new", "--to", "Mill")
	m.wantArrived("new")
	for _, name := range []string{"a", "d", "air"} {
		m.stop(name)
	}
	old := m.using(*releasePath)
	old.exits(0, "audit", "mill.pcap", "--roster", "mesh/roster.yaml")
	old.startAir()
	old.start("a d")
	old.deliver("old", 1000)
}

func (m *mixedMesh) at(node string) *mesh {
	if slices.Contains(m.old, node) {
		return m.using(*releasePath)
	}
	return m.using(awdogPath)
}

func (m *mixedMesh) startEach(nodes string) {
	for node := range strings.FieldsSeq(nodes) {
		m.at(node).start(node)
	}
}

func (m *mixedMesh) exchangeFiles(name string) {
	m.Helper()
	m.at("a").deliverFrom("a", "d", name+"-there", 500_000)
	m.at("d").deliverFrom("d", "a", name+"-back", 500_000)
}

// streamCheck configures a stream, and returns a function that checks it once the nodes run.
func (m *mixedMesh) streamCheck(from, to string) func() {
	user, inlet := m.addStream(from, to)
	datagram := func(number int) []byte { return bytes.Repeat([]byte{byte(number)}, 1+70*number) }
	return func() {
		const datagrams = 30 // from 1 byte to more than a frame holds
		for number := range datagrams {
			_, err := user.WriteTo(datagram(number), inlet)
			check(m, err)
		}
		check(m, user.SetReadDeadline(time.Now().Add(patience)))
		buffer := make([]byte, 1<<16)
		for number := range datagrams {
			if n, err := user.Read(buffer); err != nil || !bytes.Equal(buffer[:n], datagram(number)) {
				m.Fatalf("datagram %d from %s to %s came out wrong: %v", number, from, to, err)
			}
		}
	}
}

// wantVerdicts checks that each node has convicted exactly these relays, and finds no other fault.
func (m *mixedMesh) wantVerdicts(nodes string, relays ...string) {
	m.Helper()
	for node := range strings.FieldsSeq(nodes) {
		status := m.at(node).status(node)
		var convicted []string
		for _, verdict := range status.Convicted {
			convicted = append(convicted, verdict.Node)
		}
		// The upgrade stops the air, which nodes go on reporting for a while.
		faults := slices.DeleteFunc(status.Faults, func(fault string) bool { return strings.Contains(fault, "nothing listens at") })
		if !slices.Equal(convicted, relays) || len(status.Avoided)+len(faults) > 0 {
			m.Fatalf("%s convicts %q, want %q; it avoids %+v and has the faults %v", node, convicted, relays, status.Avoided, faults)
		}
	}
}

// convictPolluter makes b pollute. Both its neighbours are of the other release, so that one
// makes the proof, and the nodes of b's own release have to accept it.
func (m *mixedMesh) convictPolluter() {
	m.stop("b")
	m.at("b").start("b", "--adversary", "flip=0.1")
	m.eventually("b is back", func() bool { return len(m.at("b").status("b").Reachable) == 3 })
	m.makeFile("polluted", 500_000)
	var sending sync.WaitGroup
	var code int
	var text string
	sending.Go(func() { code, text = m.at("a").run("send", file("a"), "polluted", "--to", "d") })
	m.waitForProofs("a")
	// The way round opens only now, so that the file could not avoid b.
	m.startEach("e f")
	if sending.Wait(); code != 0 {
		m.Fatalf("the polluted file: exit %d: %s", code, text)
	}
	m.wantArrived("polluted")
	m.waitForProofs("c d e f")
	m.wantVerdicts("a c d e f", "b")
}

// waitForProofs waits until each node has saved a proof, and has both releases verify it.
func (m *mixedMesh) waitForProofs(nodes string) {
	for node := range strings.FieldsSeq(nodes) {
		var proof string
		m.eventually(node+" has saved a proof", func() bool {
			if convicted := m.at(node).status(node).Convicted; len(convicted) > 0 {
				proof = convicted[0].Proof
			}
			return proof != ""
		})
		for _, program := range []string{*releasePath, awdogPath} {
			m.using(program).exits(0, "verify", proof, "--roster", "mesh/roster.yaml")
		}
	}
}

// upgrade restarts an old node as a new one. The air is off meanwhile, so
// that the node's verdict can come only from its state directory.
func (m *mixedMesh) upgrade(node string) {
	m.stop("air")
	m.stop(node)
	m.old = slices.DeleteFunc(m.old, func(name string) bool { return name == node })
	m.startEach(node)
	if convicted := m.at(node).status(node).Convicted; len(convicted) != 1 || convicted[0].Node != "b" {
		m.Fatalf("after its upgrade, %s convicts %+v", node, convicted)
	}
	m.using(awdogPath).startAir()
}
