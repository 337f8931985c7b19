//go:build linux

package e2e

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"
)

// inNamespace runs work with a node's network. A socket stays where it was made.
func inNamespace(node string, work func() error) error {
	// The thread has to live on, since the processes that it has started would end with it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := enter("/run/netns/" + namespace(node)); err != nil {
		return err
	}
	return errors.Join(work(), enter("/proc/1/ns/net"))
}

func enter(path string) error {
	space, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(unix.Setns(int(space.Fd()), unix.CLONE_NEWNET), space.Close())
}

// connect returns both ends of a TCP connection of the kernel's, from a to another node.
func (m *wifiMesh) connect(to, address string) (near, far net.Conn) {
	var listener net.Listener
	check(m, inNamespace(to, func() (err error) {
		listener, err = net.Listen("tcp", net.JoinHostPort(address, "0"))
		return err
	}))
	check(m, inNamespace("a", func() (err error) {
		near, err = net.DialTimeout("tcp", listener.Addr().String(), patience)
		return err
	}))
	far, err := listener.Accept()
	check(m, errors.Join(err, listener.Close(), far.SetDeadline(time.Now().Add(patience))))
	m.Cleanup(func() {
		// What is left unsent must not take the air from the next run.
		check(m, errors.Join(near.(*net.TCPConn).SetLinger(0), near.Close(), far.Close()))
	})
	return near, far
}

// transferByTCP sends the same bytes from a to each receiver at once, and checks them.
func (m *wifiMesh) transferByTCP(addresses map[string]string, receivers []string, size int) {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	var transfers errgroup.Group
	for _, receiver := range receivers {
		near, far := m.connect(receiver, addresses[receiver])
		go func() { _, _ = near.Write(data) }() // The reader notices a failure.
		transfers.Go(func() error {
			got := make([]byte, size)
			if _, err := io.ReadFull(far, got); err != nil || bytes.Equal(got, data) {
				return err
			}
			return errors.New("the data arrived wrong")
		})
	}
	check(m, transfers.Wait())
}

// pauseOfTCP writes 100 kbit/s to d, and returns the longest wait for it from a fault on, up to longestPause.
func (m *wifiMesh) pauseOfTCP(address string, fault func()) (longest time.Duration) {
	const chunk, spacing, before, after = 1250, 100 * time.Millisecond, 3 * time.Second, 10 * time.Second
	near, far := m.connect("d", address)
	go func() {
		for err := error(nil); err == nil; time.Sleep(spacing) {
			_, err = near.Write(make([]byte, chunk))
		}
	}()
	medium.Count()
	_, err := io.CopyN(io.Discard, far, int64(chunk*before/spacing))
	check(m, err)
	fault()
	buffer := make([]byte, 1<<16)
	for end := time.Now().Add(after); time.Now().Before(end); {
		began := time.Now()
		check(m, far.SetReadDeadline(began.Add(longestPause)))
		if _, err := far.Read(buffer); !errors.Is(err, os.ErrDeadlineExceeded) {
			check(m, err)
		}
		longest = max(longest, time.Since(began))
	}
	return longest
}
