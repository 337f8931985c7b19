//go:build !linux

package main

import (
	"errors"
	"syscall"
)

func inNamespace(string, func() error) error { return errors.ErrUnsupported }

func diesWithUs() *syscall.SysProcAttr { return nil }
