package awdog_test

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/awdog"
)

// cableEnd is a program's own link, to one other node.
type cableEnd struct {
	in, out chan []byte
	closed  chan struct{}
	cut     *atomic.Bool
}

func newCable() (one, other cableEnd) {
	there, back, cut := make(chan []byte, 256), make(chan []byte, 256), new(atomic.Bool)
	return cableEnd{back, there, make(chan struct{}), cut}, cableEnd{there, back, make(chan struct{}), cut}
}

func (c cableEnd) Send(frame []byte) error {
	if c.cut.Load() {
		return errors.New("the cable is cut")
	}
	select {
	case c.out <- slices.Clone(frame):
	default:
	}
	return nil
}

func (c cableEnd) Receive(buffer []byte) (int, error) {
	select {
	case frame := <-c.in:
		return copy(buffer, frame), nil
	case <-c.closed:
		return 0, net.ErrClosed
	}
}

func (c cableEnd) Close() error {
	close(c.closed)
	return nil
}

// besideTheAir gives a node a cable as its second link.
func besideTheAir(cable cableEnd) option {
	return func(c *awdog.Config) {
		c.Links, c.Medium = []awdog.LinkConfig{{Medium: c.Medium}, {Link: cable}}, awdog.Medium{}
	}
}

func TestAFileCrossesFromOneLinkToAnother(t *testing.T) {
	t.Parallel()
	m := newMesh(t, "a,b,1 c,d,1")
	atB, atC := newCable()
	m.start("a d")
	m.start("b", besideTheAir(atB))
	m.start("c", besideTheAir(atC))
	m.deliver("file", 200_000)
	m.wantNoBlame("a b c d")
}

func TestOneLinkStandsInForAnother(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	atA, atD := newCable()
	m.start("a", besideTheAir(atA))
	m.start("d", besideTheAir(atD))
	data, err := m.sendInterrupted("file", func() { atA.cut.Store(true) })
	check(t, err)
	m.wantFile("d", "file", data)
	m.eventually("a names the fault", func() bool { return slices.Equal(m.status("a").Faults, []string{"link: the cable is cut"}) })
}

func TestAListOfLinks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "node.yaml")
	load := func(links ...string) (awdog.Config, error) {
		check(t, os.WriteFile(path, fmt.Appendf(nil, "roster: r\nkey: k\nstate: s\nlinks: [%s]\n", strings.Join(links, ",")), 0o644))
		return awdog.LoadConfig(path)
	}
	const radio, cable = "{link: radio, interface: wlan0, bitrate: mcs3}", "{link: UDP, interface: eth0}"
	want := []awdog.LinkConfig{
		{Medium: awdog.Medium{Kind: awdog.Radio, Interface: "wlan0"}, Bitrate: "mcs3"}, {Medium: awdog.Medium{Kind: awdog.UDP, Interface: "eth0"}},
	}
	if got := must(load(radio, cable))(t).Links; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	for want, links := range map[string][]string{
		"the udp link on eth0 is listed twice": {cable, radio, cable},
		"there are 9 links":                    slices.Repeat([]string{cable}, 9),
		"lacks the key link":                   nil,
	} {
		if _, err := load(links...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
