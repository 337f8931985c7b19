package awdog_test

import (
	"bytes"
	"errors"
	"net"
	"os"
	"syscall"
	"testing"
	"time"
)

func TestProgramsExchangeDatagrams(t *testing.T) {
	t.Parallel()
	m := newMesh(t, chain)
	m.start("a b d")
	client, server := must(m.nodes["a"].ListenPacket(0))(t), must(m.nodes["d"].ListenPacket(7))(t)
	if _, err := m.nodes["d"].ListenPacket(7); !errors.Is(err, syscall.EADDRINUSE) {
		t.Errorf("a port was opened twice: %v", err)
	}
	ended := make(chan error)
	go func() {
		for buffer := make([]byte, 2000); ; {
			size, from, err := server.ReadFrom(buffer)
			if err == nil {
				_, err = server.WriteTo(buffer[:size], from)
			}
			if err != nil {
				ended <- err
				return
			}
		}
	}()
	echo, buffer := must(m.nodes["a"].Resolve("d", 7))(t), make([]byte, 2000)
	m.awaitReach(2)
	check(t, client.SetDeadline(time.Now().Add(patience)))
	for _, size := range []int{0, 40, 1452} {
		data := randomBytes(size)
		must(client.WriteTo(data, echo))(t)
		if got, from, err := client.ReadFrom(buffer); err != nil || !bytes.Equal(buffer[:got], data) || from.String() != "[fd61:7764:6f67::3]:7" {
			t.Fatalf("%d bytes came back as %d from %v: %v", size, got, from, err)
		}
	}
	if _, err := client.WriteTo(make([]byte, 1453), echo); !errors.Is(err, syscall.EMSGSIZE) {
		t.Errorf("too long a datagram gave %v", err)
	}
	if _, err := client.WriteTo(nil, &net.UDPAddr{IP: net.ParseIP("fd61:7764:6f67::99"), Port: 7}); !errors.Is(err, syscall.EHOSTUNREACH) {
		t.Errorf("a datagram for nobody gave %v", err)
	}
	check(t, client.SetReadDeadline(time.Now().Add(time.Millisecond)))
	if _, _, err := client.ReadFrom(buffer); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a read past its deadline gave %v", err)
	}
	if m.stop("d"); !errors.Is(<-ended, net.ErrClosed) {
		t.Error("the node stopped, and its socket was not closed")
	}
	check(t, client.Close())
	if packets := m.status("a").Packets; packets.Sent != 3 || packets.Received != 3 || packets.Unroutable != 1 {
		t.Errorf("a has counted %+v", packets)
	}
}

func TestFlowsOfPacketsCostARelayNoWrite(t *testing.T) {
	t.Parallel()
	m := newMesh(t, chain)
	m.start("a b d")
	client, server := must(m.nodes["a"].ListenPacket(0))(t), must(m.nodes["d"].ListenPacket(7))(t)
	m.awaitReach(2)
	state := func() (all []byte) {
		dir := m.load("b").State
		for _, entry := range must(os.ReadDir(dir))(t) {
			if entry.Type().IsRegular() {
				all = append(all, must(os.ReadFile(dir+"/"+entry.Name()))(t)...)
			}
		}
		return all
	}
	before := state()
	check(t, server.SetDeadline(time.Now().Add(patience)))
	for _, size := range []int{40, 1400} {
		must(client.WriteTo(make([]byte, size), must(m.nodes["a"].Resolve("d", 7))(t)))(t)
		_, _, err := server.ReadFrom(nil)
		check(t, err)
	}
	if len(m.status("b").Flows) != 2 || !bytes.Equal(state(), before) {
		t.Errorf("b has the flows %v, or has written to its state", m.status("b").Flows)
	}
	if m.deliver("file", 100); bytes.Equal(state(), before) {
		t.Error("not even a file's flow shows in b's state")
	}
}
