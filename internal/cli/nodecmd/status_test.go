package nodecmd

import (
	"strings"
	"testing"

	"example.com/awdog/internal/node"
)

func TestStatusShowsSuspectsOnlyIfThereAreAny(t *testing.T) {
	status := node.Status{Node: "a"}
	if text := describeStatus(status); strings.Contains(text, "Suspect") {
		t.Errorf("with none:\n%s", text)
	}
	status.Suspects = []node.Suspect{{From: "b", To: "d", Detail: "nothing crossed it"}}
	const want = "  nobody convicted\n\nSuspect links (never a conviction)\n  b > d   nothing crossed it\n"
	if text := describeStatus(status); !strings.HasSuffix(text, want) {
		t.Errorf("with one:\n%s", text)
	}
}

func TestStatusCountsPacketsOnlyIfThereAreAny(t *testing.T) {
	status := node.Status{Node: "a", Addresses: []string{"10.77.0.1"}}
	if text := describeStatus(status); !strings.Contains(text, "10.77.0.1\n  no packets so far\n") {
		t.Errorf("with none:\n%s", text)
	}
	status.Packets.Foreign = 3
	if text := describeStatus(status); !strings.Contains(text, "3 with foreign addresses") {
		t.Errorf("with some:\n%s", text)
	}
}
