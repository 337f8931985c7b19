package awdog_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/node/state"
)

func TestTransferOutlivesItsRelay(t *testing.T) {
	t.Parallel()
	for name, interrupt := range map[string]func(*mesh){
		"restarted": func(m *mesh) { m.start("b") },
		"gone":      func(m *mesh) { m.stop("b") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMesh(t, "a,b,1 b,c,1 c,d,1 a,e,0.7 e,c,0.7")
			m.start("a b c d e")
			data, err := m.sendInterrupted("file", func() { interrupt(m) })
			check(t, err)
			m.wantFile("d", "file", data)
			m.wantNoBlame("a c d e")
		})
	}
}

func TestTransferOutlivesAPartition(t *testing.T) {
	t.Parallel()
	m := newMesh(t, chain)
	m.start("a b d")
	data, err := m.sendInterrupted("file", func() {
		m.relink("a,b,0.9 d,x,1")
		go func() {
			defer m.relink(chain)
			m.awaitReach(1)
		}()
	})
	check(t, err)
	m.wantFile("d", "file", data)
	m.wantNoBlame("a b d")
}

func TestARestartAtEitherEndLeavesNoPart(t *testing.T) {
	t.Parallel()
	m := newMesh(t, chain)
	m.start("a b d")
	m.deliver("before", 1000)

	_, err := m.sendInterrupted("receiver", func() { m.start("d") })
	wantFailure(t, err, "to d: it restarted")
	if _, err = m.sendInterrupted("source", func() { m.start("a") }); !errors.Is(err, awdog.ErrNotRunning) {
		t.Fatalf("got %v, want ErrNotRunning", err)
	}

	m.deliver("after", 1000)
	m.eventually("only whole files are left", func() bool { return slices.Equal(m.inbox("d"), []string{"after", "before"}) })
	m.wantNoBlame("a b d")
}

func TestANodeThatLostItsStateIsHeardAgain(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	// Its first life had a clock that was a day ahead.
	check(t, must(state.Open(m.load("a").State, time.Now().Add(24*time.Hour)))(t).Close())
	m.start("a d")
	m.deliver("before", 1000)
	m.stop("a")
	check(t, os.RemoveAll(m.load("a").State))
	m.start("a")
	m.deliver("after", 1000)
	m.wantNoBlame("a d")
}

func TestTwoNodesWithOneKeyAreReported(t *testing.T) {
	t.Parallel()
	m := newMesh(t, "a,d,1 twin,d,1")
	check(t, must(state.Open(m.load("twin").State, time.Now().Add(time.Hour)))(t).Close())
	m.start("a d")
	m.start("twin", func(c *awdog.Config) {
		c.Key, c.Link = m.load("a").Key, must(link.DialAir(c.Medium.Address, "twin"))(t)
	})
	m.eventually("one reports the other", func() bool {
		return strings.Contains(strings.Join(append(m.status("a").Faults, m.status("twin").Faults...), ""), "same key")
	})
}
