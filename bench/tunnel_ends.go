package main

import (
	"bufio"
	"context"
	"crypto/ecdh"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"example.com/awdog/bench/internal/host"
	rosterfile "example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/link/tun"
	"example.com/awdog/internal/protocol/ip"
)

// The ends of the cable. Each is the last part of its addresses.
const (
	near = 1
	far  = 2
)

var ends = []int{near, far}

// cable is two network namespaces with a veth pair between them, and all that runs there.
type cable struct {
	ctx  context.Context
	dir  string
	undo []func() error
}

func (c *cable) namespace(end int) string { return fmt.Sprintf("awdog-bench-%d-%d", os.Getpid(), end) }

func (c *cable) takeDown() (err error) {
	for _, undo := range slices.Backward(c.undo) {
		err = errors.Join(err, undo())
	}
	return err
}

func (c *cable) ip(end int, format string, args ...any) error {
	return host.Batch(c.ctx, "ip", c.namespace(end), fmt.Sprintf(format, args...))
}

func (c *cable) lay() (err error) {
	if c.dir, err = os.MkdirTemp("", "awdog-bench"); err != nil {
		return err
	}
	c.undo = append(c.undo, func() error { return os.RemoveAll(c.dir) })
	for _, end := range ends {
		remove, err := host.AddNamespace(c.ctx, c.namespace(end))
		if err != nil {
			return skipped(err.Error())
		}
		c.undo = append(c.undo, remove)
	}
	if err := c.ip(near, "link add name mesh0 type veth peer name mesh0 netns %s", c.namespace(far)); err != nil {
		return err
	}
	// The MTU spares WireGuard's longer datagrams from being split, and the cable takes one datagram at a time.
	for _, end := range ends {
		if err := c.ip(end, "link set lo up\naddress add 192.0.2.%d/24 dev mesh0\nlink set mesh0 mtu 1600 gso_max_segs 1 up", end); err != nil {
			return err
		}
	}
	return nil
}

// build compiles a package of the module in dir, with this one's GOARCH and GOFLAGS.
func (c *cable) build(name, dir, pkg string) (string, error) {
	program := filepath.Join(c.dir, name)
	_, err := host.Run(c.ctx, "", "go", "build", "-C", dir, "-o", program, pkg)
	return program, err
}

// command prepares a program for one end. The program takes over the process of ip.
func (c *cable) command(end int, words ...string) *exec.Cmd {
	command := exec.Command("ip", slices.Concat([]string{"netns", "exec", c.namespace(end)}, words)...)
	command.SysProcAttr = host.DiesWithUs()
	return command
}

func (c *cable) start(t *tunnel, command *exec.Cmd) error {
	var log strings.Builder
	command.Stderr = &log
	if err := command.Start(); err != nil {
		return err
	}
	t.processes = append(t.processes, command.Process)
	c.undo = append(c.undo, func() error {
		_ = command.Process.Signal(syscall.SIGTERM) // Wait tells if it had stopped before.
		if err := command.Wait(); err != nil && c.ctx.Err() == nil {
			return fmt.Errorf("%s: %w: %s", t.what, err, log.String()[max(log.Len()-300, 0):])
		}
		return nil
	})
	return nil
}

func (c *cable) retry(patience time.Duration, try func() error) error {
	for began := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		if err := try(); err == nil || c.ctx.Err() != nil || time.Since(began) > patience {
			return err
		}
	}
}

var emulatedAir = regexp.MustCompile(`(?m)^(link|address|rate|tun):.*\n`)

// startAwdog runs two nodes with their default settings, under a roster for links that damage no frames.
func (c *cable) startAwdog() (*tunnel, error) {
	source, err := host.Source(c.ctx)
	if err != nil {
		return nil, skipped("it has to run in awdog's source, to build the programs")
	}
	program, err := c.build("awdog", source, "./cmd/awdog")
	if err != nil {
		return nil, err
	}
	mesh := filepath.Join(c.dir, "mesh")
	if _, err := host.Run(c.ctx, "from,to,quality\nn1,n2,1\n", program, "init", mesh, "--topology", "-", "--noise", "erasure", "--ip", "10.77.0.0/24"); err != nil {
		return nil, err
	}
	members, err := rosterfile.Load(filepath.Join(mesh, "roster.yaml"))
	if err != nil {
		return nil, err
	}
	t := &tunnel{what: "awdog", farEnd: members.Addresses(members.Members[far-1].ID)[0].Addr().String()}
	for _, end := range ends {
		file := filepath.Join(mesh, fmt.Sprint("n", end), "node.yaml")
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		if err := os.WriteFile(file, append(emulatedAir.ReplaceAll(text, nil), "link: udp\ninterface: mesh0\ntun: awdog0\n"...), 0o600); err != nil {
			return nil, err
		}
		if err := c.start(t, c.command(end, program, "node", file)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (c *cable) startWireguard() (*tunnel, error) {
	program, err := c.build("wireguard-go", ".", "golang.zx2c4.com/wireguard")
	if err != nil {
		return nil, err
	}
	t := &tunnel{what: "wireguard-go", farEnd: fmt.Sprint("10.78.0.", far)}
	keys := map[int]*ecdh.PrivateKey{near: must(ecdh.X25519().GenerateKey(rand.Reader)), far: must(ecdh.X25519().GenerateKey(rand.Reader))}
	for _, end := range ends {
		// All namespaces share the folder of the control sockets, which are named for the interfaces.
		name, peer := fmt.Sprintf("wg%d-%d", os.Getpid(), end), near+far-end
		if err := c.startOnPlainTun(t, end, program, name); err != nil {
			return nil, err
		}
		settings := fmt.Sprintf("private_key=%x\nlisten_port=51820\npublic_key=%x\nendpoint=192.0.2.%d:51820\nallowed_ip=10.78.0.%[3]d/32\n",
			keys[end].Bytes(), keys[peer].PublicKey().Bytes(), peer)
		if err := c.retry(10*time.Second, func() error { return configureWireguard(name, settings) }); err != nil {
			return nil, err
		}
		if err := c.ip(end, "address add 10.78.0.%d/24 dev %s\nlink set %[2]s mtu %d up", end, name, ip.MTU); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// startOnPlainTun hands wireguard-go an interface like ours. One that it made itself would have segmentation offloads.
func (c *cable) startOnPlainTun(t *tunnel, end int, program, name string) error {
	var device *tun.Interface
	if err := host.InNamespace(c.namespace(end), func() (err error) {
		device, err = tun.Open(name, ip.MTU)
		return err
	}); err != nil {
		return err
	}
	command := c.command(end, program, "--foreground", name)
	command.ExtraFiles, command.Env = []*os.File{device.File}, append(os.Environ(), "WG_TUN_FD=3")
	return errors.Join(c.start(t, command), device.Close())
}

func configureWireguard(name, settings string) error {
	conn, err := net.Dial("unix", "/var/run/wireguard/"+name+".sock")
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }() // The answer has said all.
	if _, err := fmt.Fprintf(conn, "set=1\n%s\n", settings); err != nil {
		return err
	}
	if answer, err := bufio.NewReader(conn).ReadString('\n'); answer != "errno=0\n" {
		return errors.Join(fmt.Errorf("wireguard-go answered its settings with %q", answer), err)
	}
	return nil
}
