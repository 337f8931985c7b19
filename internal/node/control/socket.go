// Package control is how commands talk to a running node: one request and one
// reply on a Unix socket that only the node's owner can open.
package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

const (
	// The socket has a directory of its own, so that nobody else can reach it even before its mode is set.
	dirName    = "run"
	socketName = "control.sock"
	maxPath    = 100 // of a socket, on every system
)

// Listener is a node's socket.
type Listener struct {
	*net.UnixListener
	path string
}

// Listen opens the socket in a state directory, which the caller must have locked.
func Listen(stateDir string) (*Listener, error) {
	dir := filepath.Join(stateDir, dirName)
	l := &Listener{path: filepath.Join(dir, socketName)}
	if err := os.Remove(l.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.Chmod(dir, 0o700)); err != nil {
		return nil, err
	}
	err := withShortPath(dir, func(path string) (err error) {
		l.UnixListener, err = net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
		return err
	})
	if err != nil {
		return nil, err
	}
	l.SetUnlinkOnClose(false) // by then a short path means something else
	if err := os.Chmod(l.path, 0o600); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// Close removes the socket.
func (l *Listener) Close() error {
	_ = os.Remove(l.path) // or else the next start does
	return l.UnixListener.Close()
}

// Serve answers requests until the listener is closed, and waits for those under way.
// The handler's context ends with ctx, or when its client has gone.
func (l *Listener) Serve(ctx context.Context, handle Handler) {
	var calls sync.WaitGroup
	defer calls.Wait()
	for {
		conn, err := l.Accept()
		if err == nil {
			calls.Go(func() { serve(ctx, conn, handle) })
		} else if errors.Is(err, net.ErrClosed) || !pause(ctx) { // out of descriptors, say
			return
		}
	}
}

// withShortPath gets around the limit on a socket's path, where the system has a way.
func withShortPath(dir string, use func(path string) error) error {
	path := filepath.Join(dir, socketName)
	if len(path) <= maxPath {
		return use(path)
	}
	if runtime.GOOS != "linux" {
		return fmt.Errorf("%s is longer than the %d bytes that a socket's path may have; choose a shorter state directory", path, maxPath)
	}
	held, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer func() { _ = held.Close() }()
	return use(fmt.Sprintf("/proc/self/fd/%d/%s", held.Fd(), socketName))
}
