package awdog_test

import (
	"bytes"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
)

// setVersion rewrites the roster that all nodes share.
func (m *mesh) setVersion(version int, from time.Time) {
	path := m.load("a").Roster
	r := must(roster.Load(path))(m)
	r.Frames, r.ValidFrom = frame.Options{Version: version}, from
	check(m, os.WriteFile(path, r.Marshal(), 0o600))
}

func (m *mesh) awaitVersion(nodes string, version int) {
	m.Helper()
	for node := range strings.FieldsSeq(nodes) {
		m.eventually(node+" has the new version", func() bool { return m.status(node).Frames == version })
	}
}

// logWatch notices a line of a node's log that has all of some words.
type logWatch struct {
	words []string
	seen  atomic.Bool
}

func watchLog(words ...string) *logWatch { return &logWatch{words: words} }

func (w *logWatch) attach(m *mesh) option {
	return func(c *awdog.Config) { c.Logger = slog.New(slog.NewTextHandler(io.MultiWriter(m.Output(), w), nil)) }
}

func (w *logWatch) Write(line []byte) (int, error) {
	if !slices.ContainsFunc(w.words, func(word string) bool { return !bytes.Contains(line, []byte(word)) }) {
		w.seen.Store(true)
	}
	return len(line), nil
}

func TestRunningNodesChangeVersionAndStreamsGoOn(t *testing.T) {
	t.Parallel()
	m, inlet := newMesh(t, chain), freeAddress(t)
	m.setVersion(1, time.Time{})
	m.start("a", streams(awdog.Stream{Name: "link", Listen: inlet.String(), To: []string{"d"}, Replies: true}))
	m.start("b")
	m.start("d", streams(awdog.Stream{Name: "link", Deliver: echo(t, "d"), Replies: true}))
	user := dial(t, inlet)
	m.awaitEcho(user, "under version 1")

	_, err := m.sendInterrupted("cut", func() {
		m.setVersion(2, time.Time{})
		m.awaitVersion("a b d", 2)
	})
	wantFailure(t, err, "")
	m.awaitEcho(user, "under version 2")
	m.deliver("new", 50_000)

	m.setVersion(1, time.Time{})
	m.awaitVersion("a b d", 1)
	m.awaitEcho(user, "back again")
	m.deliver("old", 50_000)
	m.wantNoBlame("a b d")
	if got := m.inbox("d"); !slices.Equal(got, []string{"new", "old"}) {
		t.Errorf("the inbox has %q", got)
	}
}

func TestARosterWaitsForItsTimeAlsoAcrossARestart(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	m.setVersion(1, time.Time{})
	m.start("a d")
	later := time.Now().Add(time.Hour).UTC().Truncate(time.Second)
	m.setVersion(2, later)
	m.eventually("a has read the roster", func() bool { return m.status("a").NextRoster.Equal(later) })
	m.start("d")
	m.deliver("before", 1000)
	for _, node := range []string{"a", "d"} {
		if status := m.status(node); status.Frames != 1 || !status.NextRoster.Equal(later) {
			t.Errorf("%s has version %d, and waits for %v", node, status.Frames, status.NextRoster)
		}
	}

	soon := time.Now().Add(2 * time.Second)
	m.setVersion(2, soon)
	m.awaitVersion("a", 2)
	if early := time.Until(soon); early > 0 {
		t.Errorf("it switched %v early", early)
	}
	m.awaitVersion("d", 2)
	m.deliver("after", 1000)
}

func TestAVerdictOutlivesAChangeOfVersion(t *testing.T) {
	t.Parallel()
	m := newMesh(t, detour)
	m.setVersion(1, time.Time{})
	m.start("a d e f")
	m.start("b", drill("flip=0.1"))
	m.awaitReach(4)
	m.deliver("polluted", 100_000)
	m.awaitVerdicts("a", "b")
	m.setVersion(2, time.Time{})
	m.awaitVersion("a b d e f", 2)
	if convicted := named(m.status("a").Convicted); !slices.Equal(convicted, []string{"b"}) {
		t.Errorf("a convicts %q", convicted)
	}
	m.deliver("clean", 1000)
	for _, flow := range m.status("a").Flows {
		if slices.Contains(flow.Members, "b") {
			t.Errorf("b is in %+v", flow)
		}
	}
}

func TestANodeKeepsItsVersionWhateverItHears(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	m.setVersion(2, time.Time{})
	// The stream makes a refuse the next roster, which d takes up.
	m.start("a", streams(awdog.Stream{Name: "video", Listen: freeAddress(t).String(), To: []string{"d"}, MaxAge: time.Second}))
	m.start("d")
	m.setVersion(1, time.Time{})
	m.awaitVersion("d", 1)
	m.eventually("a says why it stays", func() bool { return strings.Contains(strings.Join(m.status("a").Faults, ""), "max_age") })
	heard := m.status("a").Traffic.FramesHeard
	m.eventually("a has heard more of d", func() bool { return m.status("a").Traffic.FramesHeard > heard+20 })
	if version := m.status("a").Frames; version != 2 {
		t.Errorf("a has version %d", version)
	}
}
