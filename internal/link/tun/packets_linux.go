package tun

import (
	"io/fs"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// passage moves packets one way. The interface never blocks, so the system calls are raw ones.
// Others wake Go's monitor thread, which costs more than they do.
type passage struct {
	operation, name string
	await           func(try func(fd uintptr) (done bool)) error
	try             func(fd uintptr) (done bool)

	packet []byte
	size   uintptr
	errno  syscall.Errno
}

func (i *Interface) openPassages() error {
	conn, err := i.SyscallConn()
	if err != nil {
		return err
	}
	i.read = newPassage("read", i.Name(), unix.SYS_READ, conn.Read).move
	i.write = newPassage("write", i.Name(), unix.SYS_WRITE, conn.Write).move
	return nil
}

func newPassage(operation, name string, call uintptr, await func(func(uintptr) bool) error) *passage {
	p := &passage{operation: operation, name: name, await: await}
	p.try = func(fd uintptr) bool {
		p.size, _, p.errno = unix.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p.packet))), uintptr(len(p.packet)))
		return p.errno != unix.EAGAIN
	}
	return p
}

func (p *passage) move(packet []byte) (int, error) {
	p.packet = packet
	err := p.await(p.try)
	if err == nil && p.errno != 0 {
		err = p.errno
	}
	if err != nil {
		return 0, &fs.PathError{Op: p.operation, Path: p.name, Err: err}
	}
	return int(p.size), nil
}
