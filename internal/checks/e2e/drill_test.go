//go:build linux

package e2e

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

const honest = "a c d e f g h"

func exampleMesh(t *testing.T) *mesh {
	links, err := os.ReadFile("../../../examples/links.csv")
	check(t, err)
	return newMesh(t, string(links))
}

func TestEightNodesOverTheAir(t *testing.T) {
	m := exampleMesh(t)
	m.startAir("--pcap", "air.pcap")
	m.start(honest)
	m.drill("air.pcap")
}

// drill starts b as a polluter, and follows it from a transfer to an offline check of its proof.
func (m *mesh) drill(capture string) {
	m.start("b", "--adversary", "flip=0.1")
	m.eventually("a knows the mesh", func() bool { return len(m.status("a").Reachable) == 7 })
	m.deliver("photo.jpg", scaled(20_000_000))
	for node := range strings.FieldsSeq(honest) {
		m.eventually(node+" has a verdict", func() bool { return len(m.status(node).Convicted) > 0 })
		if status := m.status(node); len(status.Convicted) != 1 || status.Convicted[0].Node != "b" || len(status.Avoided) > 0 {
			m.Errorf("%s convicts %+v and avoids %+v", node, status.Convicted, status.Avoided)
		}
	}
	var audit struct {
		Convicted []struct{ Node, Proof string }
	}
	check(m, json.Unmarshal([]byte(m.exits(1, "audit", capture, "--roster", "mesh/roster.yaml", "--json")), &audit))
	if len(audit.Convicted) != 1 || audit.Convicted[0].Node != "b" {
		m.Fatalf("the audit convicts %+v", audit.Convicted)
	}
	for _, path := range []string{audit.Convicted[0].Proof, m.status("h").Convicted[0].Proof} {
		m.exits(0, "verify", path, "--roster", "mesh/roster.yaml")
	}
	proof, err := os.ReadFile(m.path(audit.Convicted[0].Proof))
	check(m, err)
	proof[len(proof)/2] ^= 1
	check(m, os.WriteFile(m.path("forged.proof"), proof, 0o600))
	m.exits(1, "verify", "forged.proof", "--roster", "mesh/roster.yaml")
}
