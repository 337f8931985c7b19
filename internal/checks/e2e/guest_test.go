//go:build linux

package e2e

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"testing"
	"time"
)

var (
	kernelDir  = flag.String("kernel", "", "the directory from .ci/kernel, for the tests on Linux's 802.11 stack")
	guestTests = flag.String("guest-run", "", "run only the subtests in the guest that match this")
	peers      = flag.Bool("peers", false, "in place of the guest's tests, compare awdog with batman-adv and babeld there")
	inGuest    = flag.Bool("in-guest", false, "set by TestOnLinuxWifi, for the copy of this program that it boots")
)

// These only end a guest that would hang.
const guestTime, peersTime = 9 * time.Minute, 2 * time.Hour

// guestInit is the guest's first process. When it ends the kernel panics, and that ends qemu.
const guestInit = `#!/bin/sh -e
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t debugfs debugfs /sys/kernel/debug
mount -t devtmpfs devtmpfs /dev
for module in /modules/*; do
	case $module in
	*hwsim*) insmod $module radios=%d ;;
	*) insmod $module ;;
	esac
done
# The tests hold the medium, which must not wait for the nodes.
GOMAXPROCS=2 nice -n -15 tests -e2e -in-guest -test.v -test.run '%s' || true
echo o >/proc/sysrq-trigger
read never
`

// TestOnLinuxWifi boots a guest that has simulated Wi-Fi cards and no other network, and runs TestInGuest there.
func TestOnLinuxWifi(t *testing.T) {
	if !*enabled || *kernelDir == "" || runtime.GOARCH != "amd64" {
		t.Skip("runs only on amd64, with -e2e and -kernel")
	}
	self, err := os.Executable()
	check(t, err)
	programs := map[string]string{"tests": self, "awdog": awdogPath}
	for _, name := range []string{"qemu-system-x86_64", "cpio", "ldd"} {
		findProgram(t, name)
	}
	for _, name := range []string{"sh", "mount", "insmod", "ip", "iw", "nice", "ping", "tcpdump"} {
		programs[name] = findProgram(t, name)
	}
	test, limit := "TestInGuest", guestTime
	if *peers {
		test, limit = "TestPeersInGuest", peersTime
		programs["batctl"], programs["babeld"] = findProgram(t, "batctl"), findProgram(t, "babeld")
	}
	programs["awdog-node"] = buildRouter(t, runtime.GOARCH)

	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	// With icount the guest's clock counts instructions and skips idle time, so a busy host changes nothing in it.
	qemu := exec.CommandContext(ctx, "qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-icount", "shift=0,sleep=off",
		"-cpu", "max", "-m", "1024", "-nodefaults", "-display", "none", "-serial", "stdio", "-no-reboot",
		"-kernel", filepath.Join(*kernelDir, "vmlinuz"), "-initrd", packGuest(t, programs, test+"/("+*guestTests+")"),
		"-append", "console=ttyS0 loglevel=3 panic=-1 panic_on_warn=1 mitigations=off cryptomgr.notests init_on_alloc=0")
	var console bytes.Buffer
	qemu.Stdout, qemu.Stderr = io.MultiWriter(&console, t.Output()), t.Output()
	qemu.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(t, qemu.Run())
	if !bytes.Contains(console.Bytes(), []byte("--- PASS: "+test+" (")) {
		t.Error("the tests in the guest did not pass")
	}
}

func findProgram(t *testing.T, name string) string {
	for _, place := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(place); err == nil {
			return path
		}
	}
	t.Skipf("needs %s", name)
	return ""
}

// packGuest returns the path of an initramfs with these programs, by their names there, which runs the tests that match.
func packGuest(t *testing.T, programs map[string]string, tests string) string {
	dir := t.TempDir()
	root := filepath.Join(dir, "root")
	for _, empty := range []string{"proc", "sys", "etc", "dev", "tmp", "run", "var/run", "var/lib"} {
		check(t, os.MkdirAll(filepath.Join(root, empty), 0o755))
	}
	add := func(from, to string) {
		data, err := os.ReadFile(from)
		check(t, err)
		check(t, os.MkdirAll(filepath.Join(root, filepath.Dir(to)), 0o755))
		check(t, os.WriteFile(filepath.Join(root, to), data, 0o755))
	}
	for name, path := range programs {
		add(path, "bin/"+name)
		libraries, _ := exec.Command("ldd", path).Output() // It fails for a static program, which needs none.
		for _, library := range regexp.MustCompile(`/\S+`).FindAllString(string(libraries), -1) {
			add(library, library)
		}
	}
	add("../../../docs/deploy.md", guestManual)
	check(t, os.WriteFile(filepath.Join(root, "etc/passwd"), []byte("root::0:0::/:\n"), 0o644)) // tcpdump looks its user up
	check(t, os.CopyFS(filepath.Join(root, "modules"), os.DirFS(filepath.Join(*kernelDir, "modules"))))
	check(t, os.WriteFile(filepath.Join(root, "init"), fmt.Appendf(nil, guestInit, len(radios), tests), 0o755))
	pack := exec.Command("sh", "-c", "find . | cpio --create --format newc --owner 0:0 --quiet >../initramfs")
	pack.Dir, pack.Stderr = root, t.Output()
	check(t, pack.Run())
	return filepath.Join(dir, "initramfs")
}
