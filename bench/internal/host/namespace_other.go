//go:build !linux

package host

import (
	"errors"
	"syscall"
	"time"
)

// InNamespace needs Linux.
func InNamespace(string, func() error) error { return errors.ErrUnsupported }

// DiesWithUs has no effect here.
func DiesWithUs() *syscall.SysProcAttr { return nil }

// CPUTime needs Linux.
func CPUTime(int) (time.Duration, error) { return 0, errors.ErrUnsupported }
