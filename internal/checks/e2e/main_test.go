//go:build linux

// Package e2e tests the awdog command as a mesh of processes. It takes minutes, so it runs only with -e2e.
package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var (
	enabled = flag.Bool("e2e", false, "run meshes of processes")
	race    = flag.Bool("race-nodes", false, "build the command with the race detector, and send a tenth as much")
	bulk    = flag.Int64("bulk", 100_000_000, "bytes in the test of memory")
)

var awdogPath string

func TestMain(m *testing.M) {
	flag.Parse()
	if !*enabled {
		os.Exit(m.Run())
	}
	if *inGuest {
		awdogPath = "/bin/awdog"
		os.Exit(m.Run())
	}
	dir, err := os.MkdirTemp("", "awdog-e2e")
	if err == nil {
		awdogPath = filepath.Join(dir, "awdog")
		build := exec.Command("go", "build", fmt.Sprint("-race=", *race), "-o", awdogPath, "../../../cmd/awdog")
		build.Stderr = os.Stderr
		err = build.Run()
	}
	code := 1
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func scaled(bytes int64) int64 {
	if *race {
		return bytes / 10
	}
	return bytes
}

func needRoot(t testing.TB, programs ...string) {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("needs %s", program)
		}
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
