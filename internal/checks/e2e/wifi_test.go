//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/checks/wifitest"
)

// wifiLinks has a short way from a to d, whose links lose next to nothing at 6 Mbit/s, one frame in seven
// at 24, and most at 36. The way around b is so much slower that no flow takes it by chance.
const wifiLinks = "a,b,-72 b,d,-72 a,c,-77 c,e,-77 e,d,-77"

// TestInGuest runs awdog-node on cards of mac80211_hwsim. TestOnLinuxWifi starts it.
func TestInGuest(t *testing.T) {
	if !*inGuest {
		t.Skip("runs only in the guest of TestOnLinuxWifi")
	}
	placeRadios(t)
	for _, mode := range []string{monitorMode, adHocMode, meshMode} {
		t.Run(mode, func(t *testing.T) { newWifiMesh(t, wifiLinks, mode).fileIPAndDrill() })
	}
	t.Run("damaged frames", func(t *testing.T) { newWifiMesh(t, wifiLinks, monitorMode, "--header-ber", "0.01").fileIPAndDrill() })
	t.Run("bit rates", testBitRates)
	t.Run("own frames", testOwnFramesCountOnce)
	t.Run("unfit card", testAnUnfitCard)
	t.Run("forwarding", testForwarding)
}

func (m *wifiMesh) fileIPAndDrill() {
	addresses := m.startTunnels()
	m.awaitLinks()
	m.wantQuickHops()
	for _, node := range m.nodes {
		if status := m.status(node); len(status.Neighbours) != 2 || len(status.Faults)+len(status.Warnings)+len(status.Convicted) > 0 {
			m.Errorf("%s has the neighbours %+v, the faults %q, the warnings %q and the verdicts %+v", node, status.Neighbours, status.Faults, status.Warnings, status.Convicted)
		}
	}
	m.transferByTCP(addresses, []string{"d"}, 50_000)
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

// wantQuickHops sends files until most of one goes faster than the basic rate, by unicast or at a rate that
// the node chose. The kernel's rate control starts low, so the first samples can make a unicast seem slow.
func (m *wifiMesh) wantQuickHops() {
	const files = 30
	for number := range files {
		medium.Count()
		m.deliver(fmt.Sprint("clean", number), 100_000)
		rates, tries := medium.Count().Rates, 0
		for _, count := range rates {
			tries += count
		}
		if m.Log(rates); rates["6Mbit/s"] < tries/2 {
			return
		}
	}
	m.Errorf("after %d files, most data still goes at the basic rate", files)
}

// awaitLinks waits until a knows both directions of each link as good, so that it takes the short way.
func (m *wifiMesh) awaitLinks() {
	m.eventually("a knows the links", func() bool {
		time.Sleep(time.Second) // Each status costs the guest much.
		good := slices.DeleteFunc(m.status("a").Links, func(link awdog.MeshLink) bool { return link.Quality < 0.5 })
		return len(good) == 2*len(m.links)
	})
}

// testBitRates sees at which rates the kernel hands a node's frames to the driver.
func testBitRates(t *testing.T) {
	m := newWifiMesh(t, wifiLinks, monitorMode)
	medium.Arrange(wifitest.Setup{IsData: func([]byte) bool { return true }})
	for _, rate := range []string{"11Mbit/s", "54Mbit/s", "mcs3"} {
		m.configure("a", "bitrate: "+rate)
		medium.Count()
		m.start("a")
		time.Sleep(2 * time.Second)
		m.stop("a")
		time.Sleep(time.Second)
		if rates := medium.Count().Rates; len(rates) != 1 || rates[rate] == 0 {
			t.Errorf("with a bitrate of %s, frames leave at %v", rate, rates)
		}
		m.edit(file("a"), "bitrate: "+rate, "")
	}
}

// testOwnFramesCountOnce captures at the only sender, and at a neighbour.
func testOwnFramesCountOnce(t *testing.T) {
	m := newWifiMesh(t, "a,b,-40", monitorMode)
	for _, node := range m.nodes {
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
	m := newWifiMesh(t, wifiLinks, monitorMode)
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
	m := newWifiMesh(t, wifiLinks, meshMode)
	m.shell("a", "iw dev wlan0 set mesh_param mesh_fwding=1")
	m.start("a b")
	m.wantNamed("a", "warning", "wlan0 forwards frames by 802.11s")
	// What the warning tells the operator to run has to end it.
	_, remedy, _ := strings.Cut(strings.Join(m.status("a").Warnings, "\n"), "run: ")
	remedy, _, _ = strings.Cut(remedy, "\n")
	m.shell("a", remedy)
	m.awaitCalm("a")
}
