package awdog_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/sim/air"
)

func TestClientDoesWhatTheNodeDoes(t *testing.T) {
	t.Parallel()
	m := newMesh(t, "a,d,0.9 d,a,0.6")
	config := m.load("a")
	config.State = filepath.Join(m.dir, strings.Repeat("long", 30))
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has a way around the limit on a socket's path")
	}
	m.start("a", func(c *awdog.Config) { c.State = config.State })
	m.start("d", func(c *awdog.Config) { c.Quota = 200_000 })
	client, data := awdog.NewClient(config), randomBytes(150_000)
	check(t, client.Send(t.Context(), "file", bytes.NewReader(data), "d"))
	m.wantFile("d", "file", data)
	wantFailure(t, client.Send(t.Context(), "more", io.MultiReader(bytes.NewReader(randomBytes(5_000_000))), "d"), "quota")

	m.eventually("the links are measured", func() bool {
		neighbours := must(client.Status(t.Context()))(t).Neighbours
		return len(neighbours) == 1 && math.Abs(neighbours[0].QualityOut-0.9) < 0.2 && math.Abs(neighbours[0].QualityIn-0.6) < 0.25
	})
	for _, path := range []string{"run", "run/control.sock"} {
		if mode := must(os.Stat(filepath.Join(config.State, path)))(t).Mode(); mode&0o077 != 0 {
			t.Errorf("%s has mode %v", path, mode)
		}
	}
	if _, err := awdog.Start(config); err == nil || !strings.Contains(err.Error(), "running already") {
		t.Errorf("a second start: got %v", err)
	}
	m.stop("a")
	if _, err := client.Status(t.Context()); !errors.Is(err, awdog.ErrNotRunning) {
		t.Errorf("after Close: got %v", err)
	}
}

// startWithMetrics starts a node, and returns a function that fetches a page from it.
func (m *mesh) startWithMetrics(name string) (get func(path string) (code int, text string)) {
	free := must(net.Listen("tcp", "127.0.0.1:0"))(m)
	check(m, free.Close())
	m.start(name, func(c *awdog.Config) { c.Metrics = free.Addr().String() })
	return func(path string) (int, string) {
		response := must(http.Get("http://" + free.Addr().String() + path))(m)
		defer func() { _ = response.Body.Close() }()
		return response.StatusCode, string(must(io.ReadAll(response.Body))(m))
	}
}

func TestMetricsAndHealth(t *testing.T) {
	t.Parallel()
	m := newMesh(t, `a,d,1 a,"x""}\y",1`)
	get := m.startWithMetrics("a")
	m.start(`d x"}_y`)
	m.awaitReach(2)
	m.deliver("file", 10)
	_, text := get("/metrics")
	for _, line := range []string{"awdog_transfers_sent_total 1", "awdog_neighbours 2", `awdog_rating{neighbour="x\"}\\y"} 1`} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("no line %s in\n%s", line, text)
		}
	}
	healthIs := func(want int) func() bool { return func() bool { code, _ := get("/healthz"); return code == want } }
	m.eventually("it is healthy", healthIs(http.StatusOK))
	check(t, os.Remove(m.load("a").Roster))
	m.eventually("it reports a fault", healthIs(http.StatusServiceUnavailable))
}

func TestSendersKeepToTheirRate(t *testing.T) {
	t.Parallel()
	var sent atomic.Int64
	m := newMesh(t, pair, func(a *air.Air) {
		a.Sent = func(sender string, wire []byte) {
			if sender == "a" {
				sent.Add(int64(len(wire)))
			}
		}
	})
	const rate = 9_000_000
	m.start("a d", func(c *awdog.Config) { c.Rate = rate })
	m.deliver("first", 1)
	began, before := time.Now(), sent.Load()
	m.deliver("file", 1_000_000)
	// A slow machine only makes this easier.
	if bits, allowed := 8*float64(sent.Load()-before), rate*(time.Since(began).Seconds()+0.05); bits > allowed {
		t.Errorf("sent %.0f bits, where the rate allows %.0f", bits, allowed)
	}
}

func TestADropperShowsAsASuspect(t *testing.T) {
	t.Parallel()
	m := newMesh(t, detour)
	get := m.startWithMetrics("a")
	m.start("d e f")
	m.start("b", drill("drop"))
	m.awaitReach(4)
	m.deliver("file", 20_000)
	m.wantNoBlame("a d e f")

	suspects := m.status("a").Suspects
	if len(suspects) == 0 {
		t.Fatal("a has no suspect")
	}
	_, metrics := get("/metrics")
	text := string(must(json.Marshal(m.status("a")))(t))
	for _, s := range suspects {
		if s.From != "b" && s.To != "b" || s.Detail == "" {
			t.Errorf("a suspects %+v", s)
		}
		if entry := fmt.Sprintf(`{"from":%q,"to":%q,"detail":%q}`, s.From, s.To, s.Detail); !strings.Contains(text, `"suspects":[`) || !strings.Contains(text, entry) {
			t.Errorf("no %s in %s", entry, text)
		}
		if line := fmt.Sprintf("\nawdog_suspect{from=%q,to=%q} 1\n", s.From, s.To); !strings.Contains(metrics, line) {
			t.Errorf("no line %q in\n%s", line, metrics)
		}
	}
}
