package tun

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

const clonePath = "/dev/net/tun"

var errNoRight = errors.New("it needs CAP_NET_ADMIN; run the node as root, or give it that capability")

// Open makes an interface, and brings it up.
func Open(name string, mtu int) (*Interface, error) {
	fd, err := openClone()
	if err != nil {
		return nil, err
	}
	if err := attach(fd, name); err != nil {
		_ = unix.Close(fd) // The first error is the one to report.
		return nil, err
	}
	// Go's poller can watch the file only now that it has an interface.
	i := &Interface{File: os.NewFile(uintptr(fd), name)}
	made, err := net.InterfaceByName(name)
	if err == nil {
		i.index = made.Index
		err = errors.Join(i.openPassages(), i.bringUp(mtu))
	}
	if err != nil {
		return nil, errors.Join(err, i.Close())
	}
	return i, nil
}

func openClone() (int, error) {
	fd, err := unix.Open(clonePath, unix.O_RDWR|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return 0, fmt.Errorf("%w, and access to %s", errNoRight, clonePath)
	case err != nil:
		return 0, fmt.Errorf("%s: %w; load the kernel's module tun (kmod-tun on OpenWrt), or pass that device to the container", clonePath, err)
	}
	return fd, nil
}

func attach(fd int, name string) error {
	request, err := unix.NewIfreq(name)
	if err != nil {
		return err
	}
	// An interface that another program made would outlive this one, and keep its routes.
	request.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI | unix.IFF_TUN_EXCL)
	switch err := unix.IoctlIfreq(fd, unix.TUNSETIFF, request); {
	case errors.Is(err, unix.EPERM):
		return errNoRight
	case errors.Is(err, unix.EBUSY):
		return errors.New("an interface of that name exists already; choose another")
	default:
		return err
	}
}

// Check reports whether this process could make an interface.
func Check() error {
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var rights [2]unix.CapUserData
	if err := unix.Capget(&header, &rights[0]); err == nil && rights[0].Effective&(1<<unix.CAP_NET_ADMIN) == 0 {
		return errNoRight
	}
	fd, err := openClone()
	if err != nil {
		return err
	}
	return unix.Close(fd)
}
