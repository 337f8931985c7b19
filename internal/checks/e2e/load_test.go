//go:build linux

package e2e

import (
	"encoding/binary"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

const threeHops = "a,b,1 b,c,1 c,d,1"

func TestMemoryThroughALongTransfer(t *testing.T) {
	if *race {
		t.Skip("the race detector multiplies memory")
	}
	m := newMesh(t, threeHops)
	m.startAir()
	m.start("a b c d")
	m.deliver("bulk", *bulk)
	for node := range strings.FieldsSeq("a b c d") {
		m.wantMemoryUnder(node, 64)
	}
}

// wantMemoryUnder checks the most that a node has had resident since its start, with the pages of its program.
func (m *mesh) wantMemoryUnder(node string, megabytes float64) {
	m.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", m.processes[node].Process.Pid))
	check(m, err)
	kibibytes, err := strconv.Atoi(regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindStringSubmatch(string(status))[1])
	check(m, err)
	peak := float64(kibibytes) * 1024 / 1e6
	if m.Logf("%s peaked at %.1f MB", node, peak); peak >= megabytes {
		m.Errorf("%s took %v MB or more", node, megabytes)
	}
}

func BenchmarkThreeHops(b *testing.B) {
	const size = 20_000_000
	m := newMesh(b, threeHops)
	m.startAir()
	m.start("a b c d")
	m.deliver("first", 1)
	m.makeFile("file", size)
	for b.Loop() {
		m.exits(0, "send", file("a"), "file", "--to", "d")
	}
	m.wantArrived("file")
	b.ReportMetric(8*size*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mbit/s")
}

// BenchmarkSlowStream sends 20 datagrams a second, and measures how long each takes to come out.
func BenchmarkSlowStream(b *testing.B) {
	m := newMesh(b, threeHops)
	user, inlet := m.addStream("a", "d")
	m.startAir()
	m.start("a b c d")
	m.deliver("first", 1)
	var delays []time.Duration
	for datagram := make([]byte, 200); b.Loop(); time.Sleep(50*time.Millisecond - delays[len(delays)-1]) {
		sent, number := time.Now(), uint32(len(delays))
		binary.BigEndian.PutUint32(datagram, number)
		_, err := user.WriteTo(datagram, inlet)
		check(b, err)
		check(b, user.SetReadDeadline(sent.Add(patience)))
		if n, err := user.Read(datagram); n != len(datagram) || binary.BigEndian.Uint32(datagram) != number {
			b.Fatalf("datagram %d came out wrong: %v", number, err)
		}
		delays = append(delays, time.Since(sent))
	}
	slices.Sort(delays)
	b.ReportMetric(delays[len(delays)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(delays[len(delays)-1].Seconds()*1000, "worst-ms")
}
