// Package usertcp runs gVisor's TCP over live nodes, through a fake interface, so that it needs no root.
package usertcp

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	wgtun "golang.zx2c4.com/wireguard/tun"
	"golang.zx2c4.com/wireguard/tun/netstack"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/link/tun"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/ip"
	"example.com/awdog/internal/sim/air"
	"example.com/awdog/internal/tools/meshinit"
)

// patience only ends a test that would hang.
const patience = 90 * time.Second

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fakeInterface has a stack behind it that already knows its addresses.
type fakeInterface struct {
	device wgtun.Device
	inward chan []byte
	ctx    context.Context
	close  context.CancelFunc
}

// newHost never closes the stack, which may panic if it sends after that.
func newHost(addresses ...netip.Addr) (*fakeInterface, *netstack.Net) {
	device, host, err := netstack.CreateNetTUN(addresses, nil, ip.MTU)
	f := &fakeInterface{device: must(device, err), inward: make(chan []byte, 1024)}
	f.ctx, f.close = context.WithCancel(context.Background())
	// The stack answers within a write, and waits until that answer is read. A node's loop must not wait.
	go func() {
		for packet := range f.inward {
			_, _ = device.Write([][]byte{packet}, 0) // TCP notices a loss.
		}
	}()
	return f, host
}

func (f *fakeInterface) Read(buffer []byte) (int, error) {
	sizes, done := []int{0}, make(chan error, 1)
	go func() {
		_, err := f.device.Read([][]byte{buffer}, sizes, 0)
		done <- err
	}()
	select {
	case err := <-done:
		return sizes[0], err
	case <-f.ctx.Done():
		return 0, f.ctx.Err()
	}
}

func (f *fakeInterface) Write(packet []byte) (int, error) {
	select {
	case f.inward <- bytes.Clone(packet):
		return len(packet), nil
	default:
		return 0, io.ErrShortWrite
	}
}

func (f *fakeInterface) Close() error {
	f.close()
	return nil
}

func (*fakeInterface) Configure(tun.Settings) error { return nil }

func TestTCPOutlivesAPolluter(t *testing.T) {
	dir := t.TempDir()
	links := must(topology.Parse(strings.NewReader("from,to,quality\na,b,1\nb,d,1\na,c,0.9\nc,e,0.9\ne,d,0.9\n")))
	must(meshinit.Write(dir, meshinit.Mesh{
		Mesh: links, Noise: must(noise.Parse("erasure")), Frames: frame.Options{Version: 2}, Prefixes: []netip.Prefix{netip.MustParsePrefix("10.77.0.0/24")},
	}))
	go must(air.Listen(must(air.Load(filepath.Join(dir, meshinit.AirFile))))).Run(t.Context())
	addresses := func(name string) []netip.Addr {
		last := byte(must(links.Find(name)) + 1)
		return []netip.Addr{netip.AddrFrom4([4]byte{10, 77, 0, last}), netip.AddrFrom16([16]byte{0xfd, 'a', 'w', 'd', 'o', 'g', 15: last})}
	}
	nodes, hosts := map[string]*node.Node{}, map[string]*netstack.Net{}
	for _, name := range links.Names {
		config := must(node.LoadConfig(filepath.Join(dir, name, meshinit.NodeFile)))
		if config.Logger = slog.New(slog.NewTextHandler(t.Output(), nil)); name == "b" {
			config.Adversary = []string{"flip"}
		}
		var device *fakeInterface
		device, hosts[name] = newHost(addresses(name)...)
		nodes[name] = must(node.Start(config, node.WithTunnel(device)))
		t.Cleanup(func() { _ = nodes[name].Close() })
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	for len(must(nodes["a"].Status(ctx)).Links) < len(links.Links) || len(must(nodes["d"].Status(ctx)).Reachable) < 4 {
		time.Sleep(20 * time.Millisecond)
	}

	data := make([]byte, 1_000_000)
	must(rand.NewChaCha8([32]byte{}).Read(data))
	for _, address := range addresses("a") {
		server := netip.AddrPortFrom(address, 80)
		listener := must(hosts["a"].ListenTCPAddrPort(server))
		go func() {
			conn := must(listener.Accept())
			_, _ = conn.Write(data) // The other end finds out.
			_ = conn.Close()
		}()
		conn := must(hosts["d"].DialContextTCPAddrPort(ctx, server))
		_ = conn.SetDeadline(time.Now().Add(patience))
		if got, err := io.ReadAll(conn); err != nil || !bytes.Equal(got, data) {
			t.Errorf("from %v came %d bytes that are not those sent: %v", server, len(got), err)
		}
	}
	if status := must(nodes["a"].Status(ctx)); len(status.Convicted) != 1 || status.Convicted[0].Node != "b" {
		t.Errorf("a convicts %+v", status.Convicted)
	}
}
