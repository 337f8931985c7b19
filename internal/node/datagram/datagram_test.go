package datagram

import (
	"net"
	"net/netip"
	"testing"
)

func TestBothEndsRememberOnlySoManySenders(t *testing.T) {
	in, err := Listen("127.0.0.1:0", true)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	out := NewOutlet(Reports{Dropped: func() {}, Unheard: func() {}})
	defer func() { _ = out.Close() }()
	source := Source{To: in.conn.LocalAddr().(*net.UDPAddr).AddrPort(), Numbered: true, Reply: func([]byte) {}}

	// All have the same port, which only the first can have as its number.
	host := func(i int) netip.AddrPort {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, byte(i >> 8), byte(i)}), 65535)
	}
	busy := in.number(host(1))
	for i := 2; i < 2*maxSenders; i++ {
		number := in.number(host(i))
		if number == busy || in.number(host(1)) != busy || in.senders[number].address != host(i) {
			t.Fatalf("sender %d has the number %d, beside %d", i, number, busy)
		}
		if err := out.Send(source, []byte{byte(i >> 8), byte(i)}); err != nil {
			t.Fatal(err)
		}
	}
	if len(in.senders) != maxSenders || len(in.numbers) != maxSenders || len(out.sockets) != maxSenders {
		t.Errorf("there are %d senders, %d numbers and %d sockets", len(in.senders), len(in.numbers), len(out.sockets))
	}
	if in.Reply([]byte{0x80, 0, 'x'}) || in.Reply([]byte{0xff}) {
		t.Error("a reply went to a sender that never was")
	}
	if out.Send(source, []byte{1}) == nil {
		t.Error("a datagram without its number was sent")
	}
}
