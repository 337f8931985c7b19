//go:build linux

package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func TestOrdinaryProgramsRunOverTheMesh(t *testing.T) {
	needRoot(t, "curl", "iperf3", "ssh", "sshd", "ssh-keygen")
	m := ipMesh(t, "a,b,0.9 b,c,0.9 c,d,0.9")
	// A relay needs no interface.
	m.edit(file("b"), "tun: awdog0\n", "")
	m.start("b c d")
	m.status("d")
	m.start("a")
	if got := m.status("a").Addresses; !slices.Equal(got, []string{"10.77.0.1", "fd61:7764:6f67::1"}) {
		t.Errorf("a has the addresses %v", got)
	}
	// The very first packet comes before a has any path.
	m.mustOn("a", "ping", "-c1", "-W30", "10.77.0.4")
	m.mustOn("a", "ping", "-c1", "-W30", "-s4000", "fd61:7764:6f67::4")

	m.makeFile("page", 2_000_000)
	server := &http.Server{Handler: http.FileServer(http.Dir(m.dir)), ReadHeaderTimeout: patience}
	listener := m.listenTCP("d", ":80")
	go func() { _ = server.Serve(listener) }()
	m.mustOn("a", "curl", "--silent", "--fail", "--noproxy", "*", "--output", "fetched", "http://[fd61:7764:6f67::4]/page")
	if m.digest("fetched") != m.digest("page") {
		t.Error("curl got other bytes than the server has")
	}

	m.serve("d", "iperf3", "--server")
	m.eventually("iperf3 has run", func() bool {
		_, err := m.on("a", "iperf3", "--client", "10.77.0.4", "--bytes", "2M", "--reverse")
		return err == nil
	})

	m.mustOn("a", "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "ssh.key")
	check(t, os.MkdirAll("/run/sshd", 0o755))
	m.serve("d", lookPath(t, "sshd"), "-D", "-f", os.DevNull, "-h", m.path("ssh.key"), "-o", "PidFile=none", "-o", "StrictModes=no", "-o", "AuthorizedKeysFile="+m.path("ssh.key.pub"))
	m.eventually("ssh has run a command on d", func() bool {
		text, _ := m.on("a", "ssh", "-F", os.DevNull, "-i", "ssh.key", "-o", "BatchMode=yes", "-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile="+os.DevNull, "10.77.0.4", "echo $SSH_CONNECTION")
		return strings.Contains(text, "10.77.0.1 ")
	})

	for _, address := range []string{"10.77.0.99", "fd61:7764:6f67::99"} {
		if text, _ := m.on("a", "ping", "-c1", "-W5", address); !strings.Contains(strings.ToLower(text), "unreachable") {
			t.Errorf("a ping to nobody gave:\n%s", text)
		}
	}
	m.stop("d")
	m.eventually("a is told that d is out of reach", func() bool {
		text, _ := m.on("a", "ping", "-c1", "-W1", "10.77.0.4")
		return strings.Contains(text, "Unreachable")
	})
	if text := m.mustOn("d", "ip", "route") + m.mustOn("d", "ip", "address"); strings.Contains(text, "awdog0") {
		t.Errorf("d has left behind:\n%s", text)
	}
}

// download is a TCP connection that carries an endless, known sequence of bytes.
type download struct {
	received, longestPause atomic.Int64
	failure                atomic.Pointer[error]
}

func (m *mesh) download(from, to, address string) *download {
	listener, d := m.listenTCP(from, address), new(download)
	go func() {
		if conn, err := listener.Accept(); err == nil {
			_, _ = io.Copy(conn, rand.NewChaCha8([32]byte{})) // It ends with the test.
			_ = conn.Close()
		}
	}()
	conn := within(m, to, func() (net.Conn, error) { return net.DialTimeout("tcp", address, patience) })
	m.Cleanup(func() { _ = conn.Close() })
	go func() {
		got, want, source := make([]byte, 4096), make([]byte, 4096), rand.NewChaCha8([32]byte{})
		for last := time.Now(); ; last = time.Now() {
			_, err := io.ReadFull(conn, got)
			if _, _ = source.Read(want); err == nil && !bytes.Equal(got, want) {
				err = errors.New("wrong bytes arrived")
			}
			if err != nil {
				d.failure.Store(&err)
				return
			}
			d.received.Add(int64(len(got)))
			d.longestPause.Store(max(d.longestPause.Load(), int64(time.Since(last))))
		}
	}()
	return d
}

// goesOn waits for more data, and returns the longest pause since the last call.
func (d *download) goesOn(m *mesh) time.Duration {
	m.Helper()
	goal := d.received.Load() + 50_000
	m.eventually("the download goes on", func() bool { return d.received.Load() >= goal || d.failure.Load() != nil })
	if err := d.failure.Load(); err != nil {
		m.Fatal(*err)
	}
	return time.Duration(d.longestPause.Swap(0))
}

func TestATCPConnectionOutlivesItsRelays(t *testing.T) {
	const allowedPause = 5 * time.Second
	m := ipMesh(t, "a,b,1 b,c,1 c,d,1 a,e,1 e,c,1 a,f,1 f,c,1 a,g,1 g,c,1", "--bitrate", "6Mbit/s")
	m.start("a b c d")
	m.awaitPing("d", "10.77.0.1")
	downloads := []*download{m.download("a", "d", "10.77.0.1:7000"), m.download("a", "d", "[fd61:7764:6f67::1]:7000")}
	goesOn := func(when string) {
		t.Helper()
		for _, d := range downloads {
			pause := d.goesOn(m)
			if t.Logf("%s: paused for %v at most", when, pause.Round(time.Millisecond)); pause > allowedPause {
				t.Errorf("that is more than %v", allowedPause)
			}
		}
	}
	uses := func(relay string) bool {
		for _, flow := range m.status("a").Flows {
			if flow.Name == "ip" && slices.Contains(flow.Members, relay) {
				return true
			}
		}
		return false
	}
	// Each relay starts shortly before the one in use turns bad, so that the connection has only one way to go.
	const lifetime, lead = 12 * time.Second, 3 * time.Second
	turnsAt := time.Now().Add(lead)
	for _, step := range []struct{ relay, does, next, drill string }{
		{"b", "dies", "e", "drop@12s"}, {"e", "drops", "f", "flip@12s"}, {"f", "pollutes", "g", "silent"},
	} {
		time.Sleep(time.Until(turnsAt) - lead)
		m.start(step.next, "--adversary", step.drill)
		nextTurnsAt := time.Now().Add(lifetime)
		if goesOn("before its relay " + step.does); !uses(step.relay) && time.Now().Before(turnsAt) {
			t.Fatalf("the connection has left %s too soon", step.relay)
		}
		if time.Sleep(time.Until(turnsAt)); step.does == "dies" {
			_ = m.end(step.relay, syscall.SIGKILL) // It reports the signal.
		}
		m.eventually("the connection has left "+step.relay, func() bool { return !uses(step.relay) })
		goesOn("when its relay " + step.does)
		turnsAt = nextTurnsAt
	}
	if status := m.status("a"); len(status.Convicted) != 1 || status.Convicted[0].Node != "f" || len(status.Avoided) > 0 {
		t.Errorf("a convicts %+v and avoids %+v", status.Convicted, status.Avoided)
	}
}

// receive returns the next datagram and its source, or "" after a second.
func receive(conn net.PacketConn) (text, from string) {
	buffer := make([]byte, 2000)
	_ = conn.SetReadDeadline(time.Now().Add(time.Second))
	size, source, err := conn.ReadFrom(buffer)
	if err != nil {
		return "", ""
	}
	return string(buffer[:size]), source.(*net.UDPAddr).IP.String()
}

func sendTo(conn net.PacketConn, address, text string) {
	_, _ = conn.WriteTo([]byte(text), net.UDPAddrFromAddrPort(netip.MustParseAddrPort(address))) // The tests look at what arrives.
}

func TestGatewaysAndTheAddressesThatTheyMayUse(t *testing.T) {
	m := ipMesh(t, "a,b,1 a,c,1 c,d,1")
	const beyond = "198.51.100.7"
	servers := map[string]net.PacketConn{}
	for _, gateway := range []string{"b", "d"} {
		m.edit("mesh/roster.yaml", fmt.Sprintf(`{name: %q,`, gateway), fmt.Sprintf(`{name: %q, subnets: 0.0.0.0/0,`, gateway))
		m.system("ip -n NS address add "+beyond+"/32 dev lo", "NS", namespace(gateway))
		servers[gateway] = m.listenUDP(gateway, beyond+":7000")
	}
	m.start("a b c d")
	m.awaitPing("a", "10.77.0.4")
	client := m.listenUDP("a", "10.77.0.1:7000")
	reaches := func(gateway string) func() bool {
		return func() bool {
			sendTo(client, beyond+":7000", "out")
			text, from := receive(servers[gateway])
			return text == "out" && from == "10.77.0.1"
		}
	}
	m.eventually("the nearer gateway gets a's packets", reaches("b"))
	sendTo(servers["b"], "10.77.0.1:7000", "back")
	if text, from := receive(client); text != "back" || from != beyond {
		t.Errorf("a got %q from %s", text, from)
	}
	m.stop("b")
	m.eventually("the other gateway gets them", reaches("d"))

	// Only c's own copy of the roster gives it this network.
	roster, err := os.ReadFile(m.path("mesh/roster.yaml"))
	check(t, err)
	check(t, os.WriteFile(m.path("mesh/c/roster.yaml"), bytes.Replace(roster, []byte(`{name: "c",`), []byte(`{name: "c", subnets: 203.0.113.0/24,`), 1), 0o600))
	m.edit(file("c"), "../roster.yaml", "roster.yaml")
	m.stop("c")
	m.start("c")
	m.awaitPing("c", "10.77.0.1")
	m.system("ip -n NS address add 203.0.113.1/32 dev lo", "NS", namespace("c"))
	forger := m.listenUDP("c", "203.0.113.1:7000")
	m.eventually("a counts a foreign packet", func() bool {
		sendTo(forger, "10.77.0.1:7000", "forged")
		return m.status("a").Packets.Foreign > 0
	})
	if text, from := receive(client); text != "" {
		t.Errorf("a's host got %q from %s", text, from)
	}
}

func TestMulticastReachesTheGroupAndNobodyElse(t *testing.T) {
	m := ipMesh(t, "a,b,1 b,c,1 b,d,1")
	groups := []string{"239.1.1.1:7000", "[ff05::1:1]:7000"}
	m.edit("mesh/roster.yaml", "nodes:", "groups:\n  - {address: 239.1.1.1, members: [a, c, d]}\n  - {address: 'ff05::1:1', members: [c, d]}\nnodes:")
	m.start("a b c d")
	m.awaitPing("a", "10.77.0.4")
	m.awaitPing("a", "10.77.0.3")
	sender := m.listenUDP("a", ":0")
	for _, group := range groups {
		listeners := map[string]net.PacketConn{}
		for _, node := range []string{"b", "c", "d"} {
			listeners[node] = within(m, node, func() (net.PacketConn, error) {
				mesh, err := net.InterfaceByName("awdog0")
				if err != nil {
					return nil, err
				}
				return net.ListenMulticastUDP("udp", mesh, net.UDPAddrFromAddrPort(netip.MustParseAddrPort(group)))
			})
		}
		news := strings.Repeat("news ", 280)
		sendTo(sender, group, news)
		for node, want := range map[string]string{"b": "", "c": news, "d": news} {
			if text, _ := receive(listeners[node]); text != want {
				t.Errorf("%s got %d bytes for %s, want %d", node, len(text), group, len(want))
			}
			check(t, listeners[node].Close())
		}
	}
}

func TestAFloodFromTheHostTakesBoundedMemory(t *testing.T) {
	m := ipMesh(t, "a,b,1 b,d,1", "--bitrate", "1Mbit/s")
	m.start("a b d")
	m.awaitPing("a", "10.77.0.3")
	m.system("ip -n NS link set awdog0 mtu 3000", "NS", namespace("a"))
	flooder := m.listenUDP("a", ":0")
	sendTo(flooder, "10.77.0.3:7000", strings.Repeat("x", 2000))
	junk := strings.Repeat("x", 1400)
	for sent := 0; m.status("a").Packets.Sent < 100_000; {
		for range 20_000 {
			sent++
			sendTo(flooder, fmt.Sprintf("10.77.0.%d:%d", 2+sent%3, 1+sent%60_000), junk)
		}
	}
	if p := m.status("a").Packets; p.Dropped < p.Sent*9/10 || p.Unroutable == 0 || p.Malformed == 0 {
		t.Errorf("a has counted %+v", p)
	}
	m.wantMemoryUnder("a", 80)
	m.awaitPing("a", "10.77.0.3")
}

func TestANodeWithoutTheRightSaysSo(t *testing.T) {
	needRoot(t, "setpriv")
	m := newMesh(t, "a,d,1")
	m.configure("a", "tun: awdog0")
	m.wrap = func(string) []string { return []string{"setpriv", "--bounding-set", "-net_admin"} }
	for _, command := range []string{"node", "doctor"} {
		if text, err := m.on("a", m.program, command, file("a")); err == nil || !strings.Contains(text, "CAP_NET_ADMIN") {
			t.Errorf("awdog %s ended with %v:\n%s", command, err, text)
		}
	}
}

func TestTheDemonstration(t *testing.T) {
	needRoot(t, "ip", "ping")
	m := newMesh(t, "a,d,1")
	script, err := os.Getwd()
	check(t, err)
	text := m.mustOn("", "env", "AWDOG="+m.program, script+"/../../../examples/ping-past-a-polluter")
	if !strings.Contains(text, "b convicted by") || !strings.Contains(text, " 0% packet loss") {
		t.Errorf("it printed:\n%s", text)
	}
	if left := m.mustOn("", "ip", "netns"); strings.Contains(left, "awdog-demo") {
		t.Errorf("it left behind:\n%s", left)
	}
}
