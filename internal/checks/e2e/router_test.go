//go:build linux

package e2e

import (
	"crypto/ed25519"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
)

var idleTime = flag.Duration("idle", 10*time.Second, "for which the test of a router's memory leaves the nodes idle")

// buildRouter returns the path of awdog-node, built for a processor as a release is.
func buildRouter(t testing.TB, arch string) string {
	path := filepath.Join(t.TempDir(), "awdog-node")
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "../../../cmd/awdog-node")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+arch, "GOARM=7", "GOMIPS=softfloat")
	if text, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return path
}

// emulated returns a program that runs awdog-node for another processor under qemu-user.
func emulated(t *testing.T, arch, emulator string) string {
	if _, err := exec.LookPath(emulator); err != nil {
		t.Skipf("needs %s, from qemu-user", emulator)
	}
	binary := buildRouter(t, arch)
	check(t, os.WriteFile(binary+".sh", fmt.Appendf(nil, "#!/bin/sh\nexec %s '%s' \"$@\"\n", emulator, binary), 0o700))
	return binary + ".sh"
}

// TestRoutersBesideThisProcessor runs a chain of e, c, a, b and d. MIPS makes the proof, and the others have to accept it.
func TestRoutersBesideThisProcessor(t *testing.T) {
	m := newMesh(t, "e,c,0.9 c,a,0.9 a,b,1 b,d,1")
	at := map[string]*mesh{
		"a": m.using(emulated(t, "mips", "qemu-mips")),
		"b": m,
		"c": m.using(emulated(t, "arm", "qemu-arm")),
		"d": m,
		"e": m.using(emulated(t, "mipsle", "qemu-mipsel")),
	}
	m.startAir()
	for node, router := range at {
		m.configure(node, "rate: 1Mbit/s")
		router.start(node)
	}
	at["e"].deliverFrom("e", "d", "there", 50_000)
	m.makeFile("back", 50_000)
	m.exits(0, "send", file("d"), "back", "--to", "a,c,e")
	for node := range strings.FieldsSeq("a c e") {
		m.wantArrivedAt(node, "back")
	}

	m.stop("b")
	m.start("b", "--adversary", "flip=0.5")
	m.eventually("b is back", func() bool { return len(m.status("b").Reachable) == 4 })
	m.spawn("send", at["a"].program, "send", file("a"), "there", "--to", "d")
	defer func() { _ = m.end("send", syscall.SIGKILL) }() // It has no way around b.
	for node := range strings.FieldsSeq("a c e") {
		m.eventually(node+" has saved a proof", func() bool {
			convicted := at[node].status(node).Convicted
			return len(convicted) > 0 && convicted[0].Proof != ""
		})
		convicted := at[node].status(node).Convicted
		if len(convicted) != 1 || convicted[0].Node != "b" {
			t.Errorf("%s convicts %+v", node, convicted)
		}
		m.exits(0, "verify", convicted[0].Proof, "--roster", "mesh/roster.yaml")
	}
}

func TestMemoryOfARouter(t *testing.T) {
	m := newMesh(t, threeHops)
	m.growRoster(1000)
	m.startAir()
	routers, nodes := m.using(buildRouter(t, runtime.GOARCH)), strings.Fields("a b c d")
	routers.start("a b c d")
	m.eventually("a knows the mesh", func() bool { return len(m.status("a").Reachable) == 3 })
	time.Sleep(*idleTime)
	t.Log("idle:")
	for _, node := range nodes {
		m.wantMemoryUnder(node, 16)
	}
	routers.deliver("bulk", *bulk)
	t.Log("busy:")
	for _, node := range nodes {
		m.wantMemoryUnder(node, 32)
	}
}

// growRoster lists nodes that never run, until the roster has this many.
func (m *mesh) growRoster(size int) {
	members, err := roster.Load(m.path("mesh/roster.yaml"))
	check(m, err)
	for id := len(members.Members); id < size; id++ {
		name := fmt.Sprint("absent-", id)
		seed := sha256.Sum256([]byte(name))
		key := ed25519.NewKeyFromSeed(seed[:]).Public().(ed25519.PublicKey)
		check(m, members.Add(roster.Member{ID: frame.NodeID(id), Name: name, Key: key}))
	}
	check(m, os.WriteFile(m.path("mesh/roster.yaml"), members.Marshal(), 0o600))
}
