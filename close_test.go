package awdog_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"runtime/pprof"
	"strings"
	"testing"

	"example.com/awdog"
)

// stuck is a link whose driver never returns until it is closed.
type stuck chan struct{}

func (s stuck) Send([]byte) error { <-s; return net.ErrClosed }

func (s stuck) Receive([]byte) (int, error) { <-s; return 0, net.ErrClosed }

func (s stuck) Close() error { close(s); return nil }

func TestCloseFreesALinkThatIsStuck(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	m.start("a", func(c *awdog.Config) { c.Link = make(stuck) })
	sent := make(chan error)
	go func() { sent <- m.send("x", strings.NewReader(""), "d") }()
	m.stop("a")
	if err := <-sent; !errors.Is(err, awdog.ErrNotRunning) {
		t.Errorf("got %v", err)
	}
}

// This test runs alone, since it counts the process's goroutines and descriptors.
func TestCloseInMidTransferLeavesNothingOpen(t *testing.T) {
	descriptors := func() int {
		open, _ := os.ReadDir("/proc/self/fd") // none, where the system does not tell
		return len(open)
	}
	m := newMesh(t, pair)
	before, reading := descriptors(), make(chan struct{})
	m.start("a", func(c *awdog.Config) {
		c.Metrics, c.Streams = "127.0.0.1:0", []awdog.Stream{{Name: "s", Listen: "127.0.0.1:0", To: []string{"d"}}}
	})
	m.start("d", func(c *awdog.Config) {
		c.Receive = func(_ context.Context, transfer awdog.Transfer) error {
			close(reading)
			_, err := io.Copy(io.Discard, transfer)
			return err
		}
	})
	rest, sent, client := make(gate), make(chan error), awdog.NewClient(m.load("a"))
	go func() {
		sent <- client.Send(t.Context(), "x", io.MultiReader(bytes.NewReader(randomBytes(50_000)), rest), "d")
	}()
	<-reading
	m.stop("d")
	m.stop("a")
	if err := <-sent; !errors.Is(err, awdog.ErrNotRunning) {
		t.Errorf("got %v", err)
	}
	close(rest)
	m.eventually("nothing is left open", func() bool {
		var stacks strings.Builder
		check(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
		left := func(name string) bool { return strings.Contains(stacks.String(), "example.com/awdog"+name) }
		return descriptors() <= before && !left(".") && !left("/internal/node")
	})
}
