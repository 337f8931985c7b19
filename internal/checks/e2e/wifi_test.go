//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/formats/topology"
)

const (
	guestManual = "/deploy.md"
	// wifiLinks has a short way from a to d, and a long one around b.
	wifiLinks = "a,b,1 b,d,1 a,c,1 c,e,1 e,d,1"

	monitorMode, adHocMode, meshMode = "Monitor mode", "Ad hoc mode", "802.11s mode" // the manual's headings
)

// radios are the nodes that have the guest's cards, from phy0 on.
var radios = []string{"a", "b", "c", "d", "e"}

// TestInGuest runs awdog-node on cards of mac80211_hwsim. TestOnLinuxWifi starts it.
func TestInGuest(t *testing.T) {
	if !*inGuest {
		t.Skip("runs only in the guest of TestOnLinuxWifi")
	}
	newMesh(t, wifiLinks).placeRadios()
	for _, mode := range []string{monitorMode, adHocMode, meshMode} {
		t.Run(mode, func(t *testing.T) { newWifiMesh(t, mode).fileAndDrill() })
	}
	t.Run("bit rates", testBitRates)
	t.Run("own frames", testOwnFramesCountOnce)
	t.Run("unfit card", testAnUnfitCard)
	t.Run("forwarding", testForwarding)
}

// placeRadios moves each card into its node's namespace. Cards hear each other if their masks share a bit, so each link gets one.
func (m *mesh) placeRadios() {
	links, err := topology.Load(m.path("links.csv"))
	check(m, err)
	masks := make(map[string]uint64)
	for i, link := range links.Links {
		masks[links.Names[link.From]] |= 1 << i
		masks[links.Names[link.To]] |= 1 << i
	}
	for i, node := range radios {
		check(m, os.WriteFile(fmt.Sprintf("/sys/kernel/debug/ieee80211/phy%d/hwsim/group", i), fmt.Append(nil, masks[node]), 0))
		names := []string{"SPACE", namespace(node), "#", fmt.Sprint(i)}
		m.system("ip netns add SPACE", names...)
		m.system("iw dev wlan# del", names...)
		m.system("iw phy phy# set netns name SPACE", names...)
	}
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

// newWifiMesh sets up all cards as the manual says, and starts no node.
func newWifiMesh(t *testing.T, mode string) *mesh {
	m := newMesh(t, wifiLinks).using("awdog-node")
	m.wrap = func(node string) []string { return []string{"ip", "netns", "exec", namespace(node)} }
	commands, settings := m.recipe(mode)
	for _, node := range radios {
		m.addInterface(node)
		m.shell(node, commands)
		m.relink(node, settings)
		t.Cleanup(func() {
			check(t, exec.Command("ip", "netns", "exec", namespace(node), "iw", "dev", "wlan0", "del").Run())
		})
	}
	return m
}

func (m *mesh) fileAndDrill() {
	m.start("a b c d e")
	m.awaitLinks()
	m.deliver("clean", 100_000)
	for _, node := range radios {
		if status := m.status(node); len(status.Neighbours) != 2 || len(status.Faults)+len(status.Warnings)+len(status.Convicted) > 0 {
			m.Errorf("%s has the neighbours %+v, the faults %q, the warnings %q and the verdicts %+v", node, status.Neighbours, status.Faults, status.Warnings, status.Convicted)
		}
	}
	m.wantDiagnosis("a", 0, `^Checks\n( +ok .*\n)+$`)

	m.stop("b")
	m.start("b", "--adversary", "flip=0.5")
	m.eventually("b is back", func() bool { return len(m.status("b").Reachable) == 4 })
	m.awaitLinks()
	m.deliver("polluted", 100_000)
	for node := range strings.FieldsSeq("a c d e") {
		m.eventually(node+" has a verdict", func() bool { return m.logged(node, "msg=convicted") })
		if status := m.status(node); len(status.Convicted) != 1 || status.Convicted[0].Node != "b" || len(status.Avoided) > 0 {
			m.Errorf("%s convicts %+v and avoids %+v", node, status.Convicted, status.Avoided)
		}
	}
}

// awaitLinks waits until a knows both directions of each link as good, so that it takes the short way.
func (m *mesh) awaitLinks() {
	m.eventually("a knows the links", func() bool {
		time.Sleep(time.Second) // Each status costs the guest much.
		good := slices.DeleteFunc(m.status("a").Links, func(link awdog.MeshLink) bool { return link.Quality < 0.8 })
		return len(good) == 2*len(strings.Fields(wifiLinks))
	})
}

// testBitRates asks tcpdump, at a neighbour, at which rate the frames came.
func testBitRates(t *testing.T) {
	m := newWifiMesh(t, monitorMode)
	for setting, want := range map[string]string{"": " 6.0 Mb/s", "bitrate: 11Mbit/s": " 11.0 Mb/s", "bitrate: 54Mbit/s": " 54.0 Mb/s", "bitrate: mcs3": " MCS 3 "} {
		m.configure("a", setting)
		m.start("a")
		if heard := m.shell("b", "tcpdump -Z root -n -e -q -c 1 -i wlan0"); !strings.Contains(heard, want) {
			t.Errorf("with %q, want%s:\n%s", setting, want, heard)
		}
		m.stop("a")
		m.edit(file("a"), setting, "")
	}
}

// testOwnFramesCountOnce captures at the only sender, and at a neighbour.
func testOwnFramesCountOnce(t *testing.T) {
	m := newWifiMesh(t, monitorMode)
	for _, node := range []string{"a", "b"} {
		m.spawn("tcpdump-"+node, append(m.wrap(node), "tcpdump", "-Z", "root", "--immediate-mode", "-i", "wlan0", "-w", node+".pcap")...)
		m.eventually("tcpdump listens", func() bool { return m.logged("tcpdump-"+node, "listening on") })
	}
	m.start("a")
	time.Sleep(2 * time.Second)
	m.stop("a")
	time.Sleep(time.Second)
	count := func(node string) int {
		m.stop("tcpdump-" + node)
		var audit struct {
			Awdog struct{ Frames int }
		}
		check(t, json.Unmarshal([]byte(m.using(awdogPath).exits(0, "audit", node+".pcap", "--roster", "mesh/roster.yaml", "--json")), &audit))
		return audit.Awdog.Frames
	}
	if sent, heard := count("a"), count("b"); sent != heard || sent == 0 {
		t.Errorf("audit counts %d frames at the sender, and %d at its neighbour", sent, heard)
	}
}

// testAnUnfitCard follows one running node through a channel that is closed to it, and a replugged card.
func testAnUnfitCard(t *testing.T) {
	m := newWifiMesh(t, monitorMode)
	m.start("a b")
	m.wantDiagnosis("a", 0, "ok +injection +the driver took 3 frames for 6Mbit/s, and reported 3 as sent")
	// The kernel has been told no country, so it may only listen at 5 GHz.
	m.shell("a", "iw dev wlan0 set channel 36")
	m.wantNamed("a", "fault", "the kernel may not transmit at 5180 MHz")
	m.wantDiagnosis("a", 1, "failed +interface +the kernel may not transmit")

	m.shell("a", "iw dev wlan0 del")
	m.addInterface("a")
	m.wantNamed("a", "fault", "wlan0 is in managed mode")
	commands, _ := m.recipe(monitorMode)
	m.shell("a", commands)
	m.deliverFrom("a", "b", "file", 10_000)
	m.awaitCalm("a")
}

func testForwarding(t *testing.T) {
	m := newWifiMesh(t, meshMode)
	m.shell("a", "iw dev wlan0 set mesh_param mesh_fwding=1")
	m.start("a b")
	m.wantNamed("a", "warning", "wlan0 forwards frames by 802.11s")
	// What the warning tells the operator to run has to end it.
	_, remedy, _ := strings.Cut(strings.Join(m.status("a").Warnings, "\n"), "run: ")
	remedy, _, _ = strings.Cut(remedy, "\n")
	m.shell("a", remedy)
	m.awaitCalm("a")
}
