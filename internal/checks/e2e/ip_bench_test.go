//go:build linux

package e2e

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// BenchmarkIP gives the figures of docs/ip.md: TCP against a file on the same three hops, and ping alone and beside TCP.
func BenchmarkIP(b *testing.B) {
	needRoot(b, "iperf3")
	for _, links := range []struct{ name, quality string }{{"clean", "1"}, {"lossy", "0.9"}} {
		b.Run(links.name, func(b *testing.B) {
			m := ipMesh(b, strings.ReplaceAll(threeHops, "1", links.quality), "--bitrate", "6Mbit/s")
			m.start("a b c d")
			m.serve("d", "iperf3", "--server")
			m.awaitPing("a", "10.77.0.4")
			idle := m.roundTrips(25)
			b.ReportMetric(idle[len(idle)/2], "idle-ping-ms")
			b.ReportMetric(idle[len(idle)-1], "idle-ping-max-ms")
			const size = 3_000_000
			m.makeFile("file", size)
			began := time.Now()
			m.exits(0, "send", file("a"), "file", "--to", "d")
			fileRate := 8 * size / time.Since(began).Seconds()
			b.ReportMetric(fileRate/1000, "file-kbit/s")
			for _, control := range []string{"cubic", "bbr"} {
				b.ReportMetric(m.iperf(control)/fileRate, control+"/file")
			}
			done := make(chan float64)
			go func() { done <- m.iperf("cubic") }()
			time.Sleep(5 * time.Second)
			loaded := m.roundTrips(60)
			<-done
			b.ReportMetric(loaded[len(loaded)/2], "loaded-ping-ms")
			b.ReportMetric(loaded[len(loaded)*95/100], "loaded-ping-p95-ms")
			b.ReportMetric(loaded[len(loaded)-1], "loaded-ping-max-ms")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// iperf returns the bits a second that arrive at d from a, under a congestion control.
func (m *mesh) iperf(control string) float64 {
	var result struct {
		End struct {
			Received struct {
				Rate float64 `json:"bits_per_second"`
			} `json:"sum_received"`
		}
	}
	// The server needs a moment after each client.
	time.Sleep(3 * time.Second)
	text, _ := m.on("a", "iperf3", "--client", "10.77.0.4", "--time", "15", "--congestion", control, "--json")
	if err := json.Unmarshal([]byte(text), &result); err != nil || result.End.Received.Rate == 0 {
		m.Errorf("iperf3 with %s: %v\n%s", control, err, text[max(0, len(text)-300):])
	}
	return result.End.Received.Rate
}

// roundTrips pings d from a five times a second, and returns the milliseconds in order.
func (m *mesh) roundTrips(count int) (times []float64) {
	text := m.mustOn("a", "ping", "-i0.2", "-W5", "-c", strconv.Itoa(count), "10.77.0.4")
	for _, match := range regexp.MustCompile(`time=([0-9.]+) ms`).FindAllStringSubmatch(text, -1) {
		took, err := strconv.ParseFloat(match[1], 64)
		check(m, err)
		times = append(times, took)
	}
	if len(times) < count {
		m.Logf("%d of %d pings had no answer when ping ended", count-len(times), count)
	}
	slices.Sort(times)
	return times
}
