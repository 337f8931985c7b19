//go:build linux

package e2e

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/awdog/internal/checks/wifitest"
)

const (
	guestManual = "/deploy.md"
	longFrame   = 400 // bytes

	monitorMode, adHocMode, meshMode = "Monitor mode", "Ad hoc mode", "802.11s mode" // the manual's headings
)

var (
	// radios are the nodes that have the guest's cards, from phy0 on.
	radios = []string{"a", "b", "c", "d", "e", "f"}
	// medium is the air between them, once they are placed.
	medium *wifitest.Medium
)

// placeRadios moves each card into its node's namespace, and runs the medium until the test ends.
func placeRadios(t *testing.T) {
	m := &mesh{TB: t}
	for i, node := range radios {
		names := []string{"SPACE", namespace(node), "#", fmt.Sprint(i)}
		m.system("ip netns add SPACE", names...)
		m.system("ip -n SPACE link set lo up", names...)
		m.system("iw dev wlan# del", names...)
		m.system("iw phy phy# set netns name SPACE", names...)
	}
	var err error
	medium, err = wifitest.Register()
	check(t, err)
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- medium.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		check(t, <-ended)
	})
}

// wifiMesh is a mesh on the guest's cards.
type wifiMesh struct {
	*mesh
	nodes []string
	links []wifitest.Link
}

// newWifiMesh sets up cards as the manual says, and starts no node. Each link is two nodes and a signal in dBm.
func newWifiMesh(t *testing.T, links, mode string, flags ...string) *wifiMesh {
	// This is a roster's default. awdog init would choose the frames for the noise of its own air.
	flags = append([]string{"--header-ber", "0", "--ip", "10.77.0.0/24"}, flags...)
	m := &wifiMesh{mesh: newMesh(t, regexp.MustCompile(`-\d+`).ReplaceAllString(links, "1"), flags...).using("awdog-node")}
	m.wrap = func(node string) []string {
		return []string{"nice", "-n", "15", "ip", "netns", "exec", namespace(node)}
	}
	for link := range strings.FieldsSeq(links) {
		fields := strings.Split(link, ",")
		signal, err := strconv.ParseFloat(fields[2], 64)
		check(t, err)
		m.links = append(m.links, wifitest.Link{A: slices.Index(radios, fields[0]), B: slices.Index(radios, fields[1]), Signal: signal})
		m.nodes = append(m.nodes, fields[:2]...)
	}
	m.nodes = slices.Compact(slices.Sorted(slices.Values(m.nodes)))
	medium.Arrange(wifitest.Setup{Links: m.links, Damage: mode == monitorMode, Seed: 1, IsData: carriesData, Kind: kindOf})
	commands, settings := m.recipe(mode)
	for _, node := range m.nodes {
		m.addInterface(node)
		m.shell(node, commands)
		m.relink(node, settings)
		t.Cleanup(func() {
			if m.processes[node] != nil {
				m.stop(node)
			}
			check(t, exec.Command("ip", "netns", "exec", namespace(node), "iw", "dev", "wlan0", "del").Run())
		})
	}
	return m
}

// startTunnels starts all nodes with an IP interface, and returns the address of each.
func (m *wifiMesh) startTunnels() map[string]string {
	addresses := map[string]string{}
	for _, node := range m.nodes {
		m.configure(node, "tun: awdog0")
		m.start(node)
	}
	for _, node := range m.nodes {
		own := m.status(node).Addresses
		addresses[node] = own[slices.IndexFunc(own, func(address string) bool { return strings.HasPrefix(address, "10.77.") })]
	}
	return addresses
}

// carriesData picks the long frames, but not awdog's probes. So a relay that spoils data still looks sound.
func carriesData(frame []byte) bool {
	return len(frame) > longFrame && kindOf(frame) != "probe"
}

// kindOf names one of awdog's lean frames by its first byte, and any other frame by its length.
func kindOf(frame []byte) string {
	const headers = 100 // bytes at most, before awdog's frame
	kinds := map[byte]string{
		0x41: "probe", 0x42: "poll", 0x43: "status", 0x44: "receipt", 0x45: "notice", 0x46: "rumour", 0x47: "advert", 0x48: "hello", 0x4a: "advert",
	}
	for _, start := range []string{"\xaa\xaa\x03\x00\x00\x00\x88\xb5", "awdg"} {
		if _, own, _ := bytes.Cut(frame[:min(len(frame), headers)], []byte(start)); len(own) > 0 {
			return cmp.Or(kinds[own[0]], "mix")
		}
	}
	if len(frame) > longFrame {
		return "long"
	}
	return "short"
}

// recipe returns the commands, and the lines for a node's file, that the manual has under a heading.
func (m *mesh) recipe(heading string) (commands, settings string) {
	manual, err := os.ReadFile(guestManual)
	check(m, err)
	found := regexp.MustCompile("### " + regexp.QuoteMeta(heading) + "\n[^#]*?```sh\n([^`]+)```\n```yaml\n([^`]+)```").FindSubmatch(manual)
	if found == nil {
		m.Fatalf("the manual has no commands under %q", heading)
	}
	return string(found[1]), string(found[2])
}

// shell runs commands in a node's namespace, with N set as the manual asks.
func (m *mesh) shell(node, commands string) string {
	m.Helper()
	script := fmt.Sprintf("N=%d\n%s", slices.Index(radios, node)+1, commands)
	text, err := m.command(m.Context(), append(m.wrap(node), "sh", "-ec", script)...).CombinedOutput()
	if err != nil {
		m.Fatalf("at %s: %s: %v\n%s", node, commands, err, text)
	}
	return string(text)
}

// addInterface gives a node wlan0 as it is after a boot.
func (m *mesh) addInterface(node string) {
	m.shell(node, "iw phy phy$((N - 1)) interface add wlan0 type managed")
}
