//go:build linux

package e2e

import (
	"context"
	"errors"
	"net"
	"os"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"

	"example.com/awdog/internal/formats/wifi"
)

// wantDiagnosis runs the doctor in a node's namespace, after the words of another command if there are any.
func (m *mesh) wantDiagnosis(node string, exit int, pattern string, before ...string) {
	m.Helper()
	doctor := m.command(m.Context(), slices.Concat(m.wrap(node), before, []string{m.program, "doctor", file(node)})...)
	text, err := doctor.CombinedOutput()
	if doctor.ProcessState.ExitCode() != exit || !regexp.MustCompile(pattern).Match(text) {
		m.Errorf("want exit %d and %s, got %v\n%s", exit, pattern, err, text)
	}
}

func TestDoctorExaminesAnInterface(t *testing.T) {
	needRoot(t, "ip", "setpriv")
	m := newMesh(t, "a,d,1")
	m.isolate([]string{"a", "d"}, "link: radio")
	m.edit(file("d"), "link: radio", "link: udp")
	m.wantDiagnosis("a", 1, "failed +interface +no network interface is called")
	m.plug()
	m.wantDiagnosis("a", 1, "failed +interface +mesh0 is down")
	m.atBothEnds("link set mesh0 up mtu 1280")
	m.wantDiagnosis("a", 1, "failed +interface +mesh0 has an MTU of 1280")
	m.wantDiagnosis("d", 0, "(?s)warning +interface +mesh0 has no IPv4 address.*warning +interface +mesh0 has an MTU of 1280")
	m.atBothEnds("link set mesh0 mtu 1500")
	m.wantDiagnosis("a", 1, "failed +link .*needs root or CAP_NET_RAW", "setpriv", "--bounding-set=-net_raw", "--inh-caps=-net_raw")

	// A veth reports nothing as sent.
	m.wantDiagnosis("a", 0, "(?s)warning +injection +the driver took 3 frames.*none of the .* was damaged")
	m.repeatFrom("d", wifi.AppendReceived(nil, wifi.Address{2}, 0, []byte("damaged"), true))
	m.misinform("a", "header_ber: .*", "header_ber: 0")
	m.wantDiagnosis("a", 0, "delivers damaged frames .* to turn the inference on, set header_ber")
}

// repeatFrom keeps putting a packet on a node's interface until the test ends.
func (m *mesh) repeatFrom(node string, data []byte) {
	var sender sync.WaitGroup
	m.Cleanup(sender.Wait)
	sender.Go(func() {
		// The thread ends with this goroutine, so no other ever runs in the namespace.
		runtime.LockOSThread()
		if err := repeatIn(m.Context(), namespace(node), data); err != nil {
			m.Error(err)
		}
	})
}

func repeatIn(ctx context.Context, name string, data []byte) (err error) {
	space, err := os.Open("/run/netns/" + name)
	if err != nil {
		return err
	}
	if err := errors.Join(unix.Setns(int(space.Fd()), unix.CLONE_NEWNET), space.Close()); err != nil {
		return err
	}
	device, err := net.InterfaceByName("mesh0")
	if err != nil {
		return err
	}
	conn, err := packet.Listen(device, packet.Raw, 0, nil)
	if err != nil {
		return err
	}
	for ; err == nil && ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		_, err = conn.WriteTo(data, &packet.Addr{HardwareAddr: device.HardwareAddr})
	}
	return errors.Join(err, conn.Close())
}
