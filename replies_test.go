package awdog_test

import (
	"net"
	"testing"
	"time"

	"example.com/awdog"
)

func streams(list ...awdog.Stream) option { return func(c *awdog.Config) { c.Streams = list } }

// freeAddress returns one on loopback at which nothing listens.
func freeAddress(t *testing.T) *net.UDPAddr {
	free := listenUDP(t)
	check(t, free.Close())
	return free.LocalAddr().(*net.UDPAddr)
}

// echo returns the address of a program that answers each datagram with its own name and that datagram.
func echo(t *testing.T, name string) string {
	conn := listenUDP(t)
	go func() {
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := conn.ReadFromUDP(buffer)
			if err != nil {
				return
			}
			_, _ = conn.WriteToUDP(append([]byte(name+":"), buffer[:n]...), from)
		}
	}()
	return conn.LocalAddr().String()
}

// dial returns a socket that takes datagrams only from the address to which it sends.
func dial(t *testing.T, to *net.UDPAddr) *net.UDPConn {
	conn := must(net.DialUDP("udp", nil, to))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func wantDatagram(t *testing.T, conn *net.UDPConn, want string) {
	t.Helper()
	buffer := make([]byte, 1<<16)
	check(t, conn.SetReadDeadline(time.Now().Add(patience)))
	if n := must(conn.Read(buffer))(t); string(buffer[:n]) != want {
		t.Fatalf("got %.40q, want %.40q", buffer[:n], want)
	}
}

// awaitEcho asks until d's program answers. Datagrams may be lost while the mesh changes.
func (m *mesh) awaitEcho(user *net.UDPConn, text string) {
	m.Helper()
	m.eventually("d answers "+text, func() bool {
		_, _ = user.Write([]byte(text)) // The node may have been down.
		check(m, user.SetReadDeadline(time.Now().Add(200*time.Millisecond)))
		for buffer := make([]byte, 100); ; {
			if n, err := user.Read(buffer); err != nil || string(buffer[:n]) == "d:"+text {
				return err == nil
			}
		}
	})
}

func TestRepliesReachTheProgramThatAsked(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		version int
		maxAge  time.Duration
	}{"version 1": {1, 0}, "version 2": {2, 0}, "max_age": {2, time.Minute}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, inlet := newMesh(t, "a,b,0.9 b,d,0.9"), freeAddress(t)
			m.setVersion(c.version, time.Time{})
			m.start("a", streams(awdog.Stream{Name: "mavlink", Listen: inlet.String(), To: []string{"b", "d"}, Replies: true, MaxAge: c.maxAge}))
			// This one's program answers too, but its node has no leave to carry that.
			m.start("b", streams(awdog.Stream{Name: "mavlink", Deliver: echo(t, "b")}))
			m.start("d", streams(awdog.Stream{Name: "mavlink", Deliver: echo(t, "d"), Replies: true}))
			m.awaitReach(2)
			first, second := dial(t, inlet), dial(t, inlet)
			for _, text := range []string{"one", "", string(randomBytes(9000))} {
				must(first.Write([]byte(text)))(t)
				must(second.Write([]byte("other" + text)))(t)
				wantDatagram(t, first, "d:"+text)
				wantDatagram(t, second, "d:other"+text)
			}
		})
	}
}

func TestTheFarProgramMaySpeakLaterAndOnlyReceiversMayAnswer(t *testing.T) {
	t.Parallel()
	m, inlet, far := newMesh(t, "a,d,1 a,b,1"), freeAddress(t), listenUDP(t)
	m.setVersion(2, time.Time{})
	to := func(node string) option {
		return streams(awdog.Stream{Name: "mavlink", Listen: inlet.String(), To: []string{node}, Replies: true})
	}
	m.start("a", to("d"))
	m.start("b", streams(awdog.Stream{Name: "mavlink", Deliver: echo(t, "b"), Replies: true}))
	m.start("d", streams(awdog.Stream{Name: "mavlink", Deliver: far.LocalAddr().String(), Replies: true}))
	user := dial(t, inlet)
	must(user.Write([]byte("heartbeat")))(t)
	check(t, far.SetReadDeadline(time.Now().Add(patience)))
	_, back, err := far.ReadFromUDP(make([]byte, 100))
	check(t, err)
	must(listenUDP(t).WriteToUDP([]byte("from another program"), back))(t)
	for _, command := range []string{"arm", "take off"} {
		must(far.WriteToUDP([]byte(command), back))(t)
		wantDatagram(t, user, command)
	}

	// The node d still has its way back, and the same user is known at a again.
	refused := watchLog("refused", "takes replies")
	m.start("a", to("b"), refused.attach(m))
	must(user.Write([]byte("heartbeat")))(t)
	wantDatagram(t, user, "b:heartbeat")
	m.eventually("a refuses d's replies", func() bool {
		must(far.WriteToUDP([]byte("land"), back))(t)
		return refused.seen.Load()
	})
	must(user.Write([]byte("again")))(t)
	wantDatagram(t, user, "b:again")
}
