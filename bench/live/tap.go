package main

import (
	"bytes"
	"net"
	"net/netip"
	"slices"
	"sync"

	"example.com/awdog/bench/internal/host"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
)

// tap hears every frame on the bridge, so that no figure rests on what the nodes count themselves.
type tap struct {
	mutex sync.Mutex
	bytes []int // by sender, of frames, without what the link puts before them

	// These are of the longest data frame so far; of several, the one with the most payload.
	longest, payload int
}

func (m *mesh) newTap() (*tap, error) {
	members, err := roster.Load(m.path("roster.yaml"))
	if err != nil {
		return nil, err
	}
	format, err := frame.NewFormat(members.Frames)
	if err != nil {
		return nil, err
	}
	var conn *net.UDPConn
	err = host.InNamespace(m.namespace(hub), func() error {
		bridge, err := net.InterfaceByName("ether")
		if err != nil {
			return err
		}
		conn, err = net.ListenMulticastUDP("udp4", bridge, net.UDPAddrFromAddrPort(netip.MustParseAddrPort(group)))
		return err
	})
	if err != nil {
		return nil, err
	}
	m.cleanUp(conn.Close)
	t := &tap{bytes: make([]int, len(m.names))}
	go func() {
		for buffer := make([]byte, 1<<16); ; {
			size, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			if wire, ours := bytes.CutPrefix(buffer[:size], []byte(capture.UDPMagic)); ours {
				t.note(format, int(from.Addr().As4()[3])-1, wire)
			}
		}
	}()
	return t, nil
}

func (t *tap) note(format *frame.Format, sender int, wire []byte) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.bytes[sender] += len(wire)
	var heard frame.Heard
	if len(wire) < t.longest || format.Parse(&heard, wire) != nil || heard.Class != frame.DataFrame {
		return
	}
	if len(wire) > t.longest || heard.PayloadSent() > t.payload {
		t.longest, t.payload = len(wire), heard.PayloadSent()
	}
}

// take returns each node's bytes since the last call.
func (t *tap) take() []int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	sent := slices.Clone(t.bytes)
	clear(t.bytes)
	return sent
}

func (t *tap) fullFrame() (length, payload int) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.longest, t.payload
}
