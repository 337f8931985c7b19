package host

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// InNamespace runs work on a thread in a network namespace. The sockets that it opens stay there.
func InNamespace(name string, work func() error) error {
	namespace, err := os.Open("/run/netns/" + name)
	if err != nil {
		return err
	}
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		home, err := os.Open("/proc/thread-self/ns/net")
		if err != nil {
			done <- err
			return
		}
		if err = unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET); err == nil {
			err = work()
		}
		// A thread that ended would take the processes that it once started with it.
		back := unix.Setns(int(home.Fd()), unix.CLONE_NEWNET)
		if back == nil {
			runtime.UnlockOSThread()
		}
		done <- errors.Join(err, back, home.Close())
	}()
	return errors.Join(<-done, namespace.Close())
}

// DiesWithUs keeps a node from outliving a benchmark that is killed.
func DiesWithUs() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// CPUTime returns what all threads of a process have used.
func CPUTime(pid int) (time.Duration, error) {
	const scheduled = 2 // The clock's ID is made as by clock_getcpuclockid(3).
	var used unix.Timespec
	err := unix.ClockGettime(^int32(pid)<<3|scheduled, &used)
	return time.Duration(used.Nano()), err
}
