package awdog_test

import (
	"encoding/binary"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/formats/roster"
)

// These tests bound for how long a failure holds up live nodes. At a radio's rate that is set by
// timeouts, and not by the processor. Package station has the same cases in simulated time.

func seconds(work func()) float64 {
	began := time.Now()
	work()
	return time.Since(began).Seconds()
}

func TestRadioDelayFromADeadReceiver(t *testing.T) {
	t.Parallel()
	const size = 600_000
	for name, after := range map[string]time.Duration{"just before": 0, "in mid-flow": time.Second} {
		t.Run(name, func(t *testing.T) {
			wantAtMost(t, 2, "seconds of delay", func(t *testing.T) float64 {
				m := newRadioMesh(t, "a,b,1 b,d,1 a,m,1")
				m.start("a b d m")
				m.deliver("first", 1)
				clean := seconds(func() { m.deliver("clean", size) })
				doomed := m.nodes["m"]
				time.AfterFunc(after, func() { _ = doomed.Close() }) // the mesh closes it again, and checks that
				took := seconds(func() { m.deliverBeside("m", size) })
				m.wantNoBlame("a b d")
				return took - clean
			})
		})
	}
}

func TestRadioDelayFromABystandersRestart(t *testing.T) {
	const size = 300_000
	wantAtMost(t, 2, "seconds of delay", func(t *testing.T) float64 {
		m := newRadioMesh(t, "a,b,1 b,d,1 b,x,1")
		m.start("a b d x")
		m.deliver("first", 1)
		clean := seconds(func() { m.deliver("clean", size) })
		m.start("x")
		m.eventually("x is back", func() bool { return len(m.status("x").Reachable) == 3 })
		took := seconds(func() { m.deliver("file", size) })
		m.wantNoBlame("a b d")
		return took - clean
	})
}

// rosterWithout gives a node a copy of its roster that lacks a member.
func (m *mesh) rosterWithout(name string) option {
	return func(c *awdog.Config) {
		whole := must(roster.Load(c.Roster))(m)
		older := roster.Roster{Frames: whole.Frames}
		for _, member := range whole.Members {
			if member.Name != name {
				check(m, older.Add(member))
			}
		}
		c.Roster = filepath.Join(m.dir, "older.yaml")
		check(m, os.WriteFile(c.Roster, older.Marshal(), 0o644))
	}
}

func TestRadioDelayFromARelayThatTheReceiverDoesNotKnow(t *testing.T) {
	wantAtMost(t, 8, "seconds between two datagrams", moveAStream)
}

// moveAStream stops a stream's relay, so that it has to take a new one, and returns its longest pause.
func moveAStream(t *testing.T) float64 {
	m := newRadioMesh(t, "a,b,1 b,e,1 e,d,1 a,c,0.8 c,e,0.8")
	sink, free := listenUDP(t), listenUDP(t)
	inlet := free.LocalAddr().(*net.UDPAddr)
	check(t, free.Close())
	m.start("a", func(c *awdog.Config) {
		c.Streams = []awdog.Stream{{Name: "video", Listen: inlet.String(), To: []string{"d"}}}
	})
	m.start("b e")
	m.start("d", m.rosterWithout("c"), func(c *awdog.Config) {
		c.Streams = []awdog.Stream{{Name: "video", Deliver: sink.LocalAddr().String()}}
	})
	// The stream has 20 numbered datagrams a second, of which none may go missing.
	go func() {
		for number := uint32(0); t.Context().Err() == nil; number++ {
			_, _ = sink.WriteToUDP(binary.BigEndian.AppendUint32(make([]byte, 500), number), inlet) // a loss shows below
			time.Sleep(50 * time.Millisecond)
		}
	}()
	next, buffer := uint32(0), make([]byte, 504)
	longestGap := func(datagrams int) (gap float64) {
		for range datagrams {
			check(t, sink.SetReadDeadline(time.Now().Add(patience)))
			gap = max(gap, seconds(func() { must(sink.Read(buffer))(t) }))
			if got := binary.BigEndian.Uint32(buffer[500:]); got != next {
				t.Fatalf("got datagram %d, want %d", got, next)
			}
			next++
		}
		return gap
	}
	longestGap(1)
	m.start("c")
	longestGap(400)
	m.stop("b")
	gap := longestGap(200)
	m.wantNoBlame("a c d e")
	return gap
}
