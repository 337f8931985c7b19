//go:build linux

package e2e

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/checks/wifitest"
)

const (
	peersBytes     = 500_000
	peersTransfers = 3                // since the kernel's rate control can waste a fifth of one
	peersIdle      = 24 * time.Second // two of awdog's probes
	longestPause   = time.Minute
)

// terrain is the links on which the systems meet. The source is a.
type terrain struct{ name, links, receivers string }

var (
	lossyMesh = terrain{"mesh", "a,b,-78 a,c,-78 b,c,-74 b,e,-78 b,f,-80 c,e,-80 c,f,-78 e,f,-74 e,d,-78 f,d,-78", "d"}
	terrains  = []terrain{
		{"chain", "a,b,-72 b,c,-72 c,d,-72", "d"},
		lossyMesh,
		{"three receivers", "a,b,-72 b,c,-72 c,d,-74 c,e,-74 c,f,-74", "d e f"},
	}
)

// system is one way to make an IP network of the cards.
type system struct {
	name, mode string
	// start returns each node's address.
	start  func(*wifiMesh) map[string]string
	settle time.Duration // until it has found its links; batman-adv needs most of a minute
	files  bool          // it has awdog send
}

var systems = []system{
	{"awdog radio", monitorMode, (*wifiMesh).startTunnels, 10 * time.Second, true},
	{"awdog udp", adHocMode, (*wifiMesh).startTunnels, 10 * time.Second, true},
	{"batman-adv", adHocMode, (*wifiMesh).startBatman, time.Minute, false},
	{"babeld", adHocMode, (*wifiMesh).startBabel, time.Minute, false},
}

func (m *wifiMesh) peerAddresses() map[string]string {
	addresses := map[string]string{}
	for i, node := range radios {
		addresses[node] = fmt.Sprint("10.77.0.", i+1)
	}
	return addresses
}

func (m *wifiMesh) startBatman() map[string]string {
	for _, node := range m.nodes {
		// Its manual asks for this MTU, so that it need not split packets.
		m.shell(node, `ip address flush dev wlan0
			ip link set wlan0 mtu 1532
			batctl interface add wlan0
			ip address add 10.77.0.$N/24 dev bat0
			ip link set bat0 up`)
		m.Cleanup(func() { check(m, exec.Command("ip", "-n", namespace(node), "link", "delete", "bat0").Run()) })
	}
	return m.peerAddresses()
}

func (m *wifiMesh) startBabel() map[string]string {
	for _, node := range m.nodes {
		m.shell(node, "ip -4 address flush dev wlan0; ip address add 10.77.0.$N/32 dev wlan0")
		m.spawn(node, append(m.wrap(node), "babeld", "-I", node+".pid", "-S", node+".state", "wlan0")...)
	}
	return m.peerAddresses()
}

// TestPeersInGuest prints the tables of docs/radio.md. TestOnLinuxWifi starts it, with -peers.
func TestPeersInGuest(t *testing.T) {
	if !*inGuest {
		t.Skip("runs only in the guest of TestOnLinuxWifi")
	}
	placeRadios(t)
	rows := []string{"| links | system | TCP, kbit/s | processor | air for 1 MB by TCP | as a file | ping | idle air |", "|---|---|--:|--:|--:|--:|--:|--:|"}
	for _, ground := range terrains {
		for _, s := range systems {
			t.Run(ground.name+" "+s.name, func(t *testing.T) {
				rows = append(rows, fmt.Sprintf("| %s | %s | %s |", ground.name, s.name, strings.Join(s.measure(t, ground), " | ")))
				t.Log(rows[len(rows)-1])
			})
		}
	}
	rows = append(rows, "", "| TCP's pause when a relay | dies | drops data | alters data |", "|---|--:|--:|--:|")
	for _, s := range systems {
		row := "| " + s.name + " |"
		for _, fault := range []wifitest.Fault{wifitest.Dies, wifitest.Drops, wifitest.Alters} {
			t.Run(fmt.Sprint("fault ", fault, " ", s.name), func(t *testing.T) {
				row += " " + s.recover(t, fault) + " |"
				t.Log(row)
			})
		}
		rows = append(rows, row)
	}
	fmt.Println(strings.Join(rows, "\n"))
}

func (s system) begin(t *testing.T, ground terrain) (m *wifiMesh, addresses map[string]string) {
	m = newWifiMesh(t, ground.links, s.mode)
	addresses = s.start(m)
	time.Sleep(s.settle)
	return m, addresses
}

// measure returns the cells of a row.
func (s system) measure(t *testing.T, ground terrain) []string {
	m, addresses := s.begin(t, ground)
	receivers := strings.Fields(ground.receivers)
	medium.Count()
	time.Sleep(peersIdle)
	idle := medium.Count().Air.Seconds() / peersIdle.Seconds()

	// The first transfer lets each system find its rates, and is not counted.
	m.transferByTCP(addresses, receivers, peersBytes)
	var speeds, loads, airs []float64
	for range peersTransfers {
		medium.Count()
		began, idleBefore := time.Now(), processorIdle(t)
		m.transferByTCP(addresses, receivers, peersBytes)
		took, tally := time.Since(began).Seconds(), medium.Count()
		speeds, loads = append(speeds, 8*peersBytes/took/1000), append(loads, 1-(processorIdle(t)-idleBefore)/took)
		airs = append(airs, tally.Air.Seconds())
		t.Logf("TCP: %+v", tally)
	}

	asFile := ""
	if s.files {
		m.makeFile("file", peersBytes)
		medium.Count()
		t.Log(m.exits(0, "send", file("a"), "file", "--to", strings.Join(receivers, ",")))
		tally := medium.Count()
		t.Logf("file: %+v", tally)
		asFile = airForMegabyte(tally.Air.Seconds())
		for _, receiver := range receivers {
			m.wantArrivedAt(receiver, "file")
		}
	}
	return []string{
		fmt.Sprintf("%.0f", median(speeds)), fmt.Sprintf("%.0f%%", 100*median(loads)), airForMegabyte(median(airs)), asFile,
		m.ping(addresses[receivers[0]]), fmt.Sprintf("%.2f%%", 100*idle),
	}
}

func airForMegabyte(seconds float64) string { return fmt.Sprintf("%.2f s", seconds*1e6/peersBytes) }

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// processorIdle returns the seconds for which the guest has had nothing to do.
func processorIdle(t *testing.T) float64 {
	text, err := os.ReadFile("/proc/uptime")
	check(t, err)
	seconds, err := strconv.ParseFloat(strings.Fields(string(text))[1], 64)
	check(t, err)
	return seconds
}

// ping returns the median round trip from a, and how many were lost.
func (m *wifiMesh) ping(address string) string {
	const count = 40
	var times []float64
	text := m.shell("a", fmt.Sprintf("ping -n -c %d -i 0.2 %s", count, address))
	for _, found := range regexp.MustCompile(`time=([\d.]+) ms\n`).FindAllStringSubmatch(text, -1) {
		milliseconds, err := strconv.ParseFloat(found[1], 64)
		check(m, err)
		times = append(times, milliseconds)
	}
	if len(times) == 0 {
		return "all lost"
	}
	cell := fmt.Sprintf("%.1f ms", median(times))
	if len(times) < count {
		cell += fmt.Sprintf(", %d of %d lost", count-len(times), count)
	}
	return cell
}

// recover breaks the busiest relay under a slow TCP connection, and returns the longest pause that follows.
func (s system) recover(t *testing.T, fault wifitest.Fault) string {
	m, addresses := s.begin(t, lossyMesh)
	pause := m.pauseOfTCP(addresses["d"], func() {
		sent := medium.Count().Data
		delete(sent, slices.Index(radios, "a"))
		delete(sent, slices.Index(radios, "d"))
		medium.Break(slices.MaxFunc(slices.Sorted(maps.Keys(sent)), func(a, b int) int { return cmp.Compare(sent[a], sent[b]) }), fault)
	})
	if pause >= longestPause {
		return fmt.Sprintf("over %.0f s", longestPause.Seconds())
	}
	return fmt.Sprintf("%.1f s", pause.Seconds())
}
