package radio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/formats/wifi"
)

// isolate moves the test's thread, which ends with it, into a new network namespace with the veth pair left and right.
func isolate(t *testing.T) {
	if _, err := exec.LookPath("ip"); err != nil {
		t.Skip("ip is not installed")
	}
	runtime.LockOSThread()
	if err := unix.Unshare(unix.CLONE_NEWNET); err != nil {
		t.Skipf("cannot make a network namespace: %v", err)
	}
	ip(t, "link add name left type veth peer name right", "link set left up", "link set right up")
	awaitCarrier(t)
}

// awaitCarrier waits for the kernel, which drops what is sent until it has noticed that both ends are up.
func awaitCarrier(t *testing.T) {
	for range 500 {
		if up, _ := exec.Command("ip", "-oneline", "link").Output(); bytes.Count(up, []byte("state UP")) == 2 {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatal("the veth pair did not come up")
}

func ip(t *testing.T, commands ...string) {
	t.Helper()
	for _, command := range commands {
		if output, err := exec.Command("ip", strings.Fields(command)...).CombinedOutput(); err != nil {
			t.Fatalf("ip %s: %v: %s", command, err, output)
		}
	}
}

func open(t *testing.T, name string) *Link {
	t.Helper()
	l, err := Open(name, wifi.DefaultRate)
	if err != nil {
		t.Fatal(err)
	}
	stop := time.AfterFunc(10*time.Second, func() { _ = l.Close() }) // so that a lost frame fails the test
	t.Cleanup(func() { stop.Stop(); _ = l.Close() })
	return l
}

func wantFrame(t *testing.T, l *Link, want []byte) {
	t.Helper()
	buffer := make([]byte, 1400)
	if n, err := l.Receive(buffer); err != nil || !bytes.Equal(buffer[:n], want) {
		t.Fatalf("received %x, %v; want %x", buffer[:n], err, want)
	}
}

func inject(t *testing.T, l *Link, packets ...[]byte) {
	t.Helper()
	for _, packet := range packets {
		if _, err := l.socket.Write(packet); err != nil {
			t.Fatal(err)
		}
	}
}

func TestBothWays(t *testing.T) {
	isolate(t)
	left, right := open(t, "left"), open(t, "right")
	for _, frame := range [][]byte{{1}, bytes.Repeat([]byte{2}, 1400)} {
		if err := errors.Join(left.Send(frame), right.Send(frame[:1])); err != nil {
			t.Fatal(err)
		}
		wantFrame(t, right, frame)
		wantFrame(t, left, frame[:1])
	}
}

func TestAFrameComesWithItsCheckAndTheTimeOfItsArrival(t *testing.T) {
	isolate(t)
	card, node := open(t, "left"), open(t, "right")
	node.Arrival()
	const late = 100 * time.Millisecond
	time.Sleep(late) // The kernel takes a moment to start on the times.
	inject(t, card, wifi.AppendReceived(nil, wifi.Address{2}, 0, []byte("damaged"), true), wifi.AppendReceived(nil, wifi.Address{2}, 1, []byte("whole"), false))
	time.Sleep(late)
	for _, want := range []wifi.Check{wifi.Bad, wifi.Good} {
		_, check, err := node.ReceiveChecked(make([]byte, 1400))
		if at := node.Arrival(); err != nil || check != want || at.IsZero() || time.Since(at) < late {
			t.Errorf("got %v from %v, with %v; want %v", check, at, err, want)
		}
	}
}

func TestTsharkReadsWhatIsInjected(t *testing.T) {
	isolate(t)
	left, right := open(t, "left"), open(t, "right")
	var packets [][]byte
	var want [][]string
	for _, c := range []struct{ rate, megabits, mcs string }{
		{"6Mbit/s", "6", ""}, {"5.5Mbit/s", "5.5", ""}, {"54Mbit/s", "54", ""}, {"mcs0", "6.5", "0"}, {"mcs4", "39", "4"}, {"mcs15", "130", "15"},
	} {
		var err error
		if left.rate, err = wifi.ParseRate(c.rate); err != nil || fmt.Sprint(float64(left.rate.Bits())/1e6) != c.megabits {
			t.Errorf("%s has %d bit/s: %v", c.rate, left.rate.Bits(), err)
		}
		if err := left.Send([]byte("frame")); err != nil {
			t.Fatal(err)
		}
		wantFrame(t, right, []byte("frame"))
		packets = append(packets, bytes.Clone(right.incoming[:len(left.outgoing)]))
		want = append(want, []string{c.megabits, c.mcs, "0x0008", "0x0020", "ff:ff:ff:ff:ff:ff", net.HardwareAddr(left.address[:]).String(), "6672616d65", ""})
	}
	got := capturetest.Fields(t, capturetest.Pcap(capturetest.Radiotap, packets...), nil,
		"radiotap.datarate", "radiotap.mcs.index", "radiotap.txflags", "wlan.fc.type_subtype", "wlan.da", "wlan.sa", "data.data", "_ws.malformed")
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("tshark read %q, want %q", got, want)
	}
}

func TestTheKernelKeepsForeignFramesAway(t *testing.T) {
	isolate(t)
	card, node := open(t, "left"), open(t, "right")
	ours := capturetest.Heard([]byte("ours"))
	inject(t, card, foreignFrame(), ours)
	if n, err := node.socket.Read(node.incoming[:]); err != nil || !bytes.Equal(node.incoming[:n], ours) {
		t.Errorf("the socket gave %x, %v", node.incoming[:n], err)
	}
}

// foreignFrame returns IP in another network.
func foreignFrame() []byte {
	packet := capturetest.Heard(make([]byte, 300))
	copy(packet[9+16:], "\x00\x1b\x2c\x3d\x4e\x5f")
	copy(packet[9+30:], "\x08\x00")
	return packet
}

func TestAFullQueueRefusesFrames(t *testing.T) {
	isolate(t)
	if output, err := exec.Command("tc", "qdisc", "add", "dev", "left", "root", "pfifo", "limit", "0").CombinedOutput(); err != nil {
		t.Skipf("cannot set a queue: %v: %s", err, output)
	}
	if err := open(t, "left").Send([]byte("frame")); !errors.Is(err, unix.ENOBUFS) {
		t.Errorf("got %v", err)
	}
}

func TestKeepsDamageAndSkipsItsEcho(t *testing.T) {
	isolate(t)
	card, node := open(t, "left"), open(t, "right")
	frame := bytes.Repeat([]byte{3}, 200)
	inject(t, card, wifi.AppendInjected(nil, wifi.DefaultRate, node.address, 0, []byte("echo")), []byte("neither radiotap nor Ethernet"))
	for _, at := range []int{0, 17, 24, 31, 100} { // the type, the BSSID, LLC, the EtherType, the frame
		packet := capturetest.Heard(frame)
		packet[9+at] ^= 0x5b
		inject(t, card, packet)
		wantFrame(t, node, capturetest.WithoutFCS(packet[9+32:]))
	}
}

// TestRealCards sends each frame that a real card captured, which is foreign, and then one of ours behind that card's radiotap header.
func TestRealCards(t *testing.T) {
	paths := capturetest.Shared(t)
	isolate(t)
	card, node := open(t, "left"), open(t, "right")
	tried := 0
	for _, path := range paths {
		file, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for file = file[24:]; len(file) > 0; tried++ {
			packet := file[16:][:binary.LittleEndian.Uint32(file[8:])]
			file = file[16+len(packet):]
			frame := bytes.Repeat([]byte{byte(tried)}, 1300)
			ours := capturetest.WithoutFCS(capturetest.Heard(frame)[9:])
			if radio, _, _ := wifi.SplitRadiotap(packet); radio.HasFCS {
				ours = binary.LittleEndian.AppendUint32(ours, crc32.ChecksumIEEE(ours)+uint32(tried%2))
			}
			inject(t, card, packet, slices.Concat(packet[:binary.LittleEndian.Uint16(packet[2:])], ours))
			wantFrame(t, node, frame)
		}
	}
	if tried != 32 {
		t.Errorf("tried %d headers, want 32", tried)
	}
}

func TestOutlivesItsInterfaceGoingDown(t *testing.T) {
	isolate(t)
	left, right := open(t, "left"), open(t, "right")
	ip(t, "link set right down", "link set right up")
	awaitCarrier(t)
	if err := left.Send([]byte("back")); err != nil {
		t.Fatal(err)
	}
	wantFrame(t, right, []byte("back"))
}

func TestCloseEndsReceive(t *testing.T) {
	isolate(t)
	l := open(t, "left")
	time.AfterFunc(10*time.Millisecond, func() { _ = l.Close() })
	if _, err := l.Receive(make([]byte, 1400)); !errors.Is(err, net.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestRefusesOtherInterfaces(t *testing.T) {
	isolate(t)
	ip(t, "link set lo up", "link set left down")
	for name, want := range map[string]string{"wlan9": "no such interface", "left": "it is down", "lo": "not in monitor mode"} {
		if _, err := Open(name, wifi.DefaultRate); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

// TestMonitorInterface gives a tun device the hardware type that mac80211 gives a monitor.
func TestMonitorInterface(t *testing.T) {
	isolate(t)
	fd, err := unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skipf("no tun device: %v", err)
	}
	defer func() { _ = unix.Close(fd) }()
	request, _ := unix.NewIfreq("mon0")
	request.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
	if err := errors.Join(unix.IoctlIfreq(fd, unix.TUNSETIFF, request), unix.IoctlSetInt(fd, unix.TUNSETLINK, unix.ARPHRD_IEEE80211_RADIOTAP)); err != nil {
		t.Fatal(err)
	}
	ip(t, "link set mon0 up")
	l := open(t, "mon0")
	if _, err := unix.Write(fd, capturetest.Heard([]byte("heard"))); err != nil {
		t.Fatal(err)
	}
	wantFrame(t, l, []byte("heard"))
}
