package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"example.com/awdog/bench/internal/host"
	"example.com/awdog/internal/link/tun"
)

const (
	tunnelBytes = 20 * megabyte // in a round
	tunnelLimit = 10 * time.Minute
)

// tunnelRow sends TCP over one hop, through two of our nodes and through two of wireguard-go.
type tunnelRow struct{}

func (tunnelRow) name() string { return "tunnel_vs_wireguard" }

func (tunnelRow) measure(seed uint64, budget time.Duration) (_ result, err error) {
	if err := checkTunnelNeeds(); err != nil {
		return result{}, err
	}
	// An interrupt must not leave namespaces behind.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, tunnelLimit)
	defer cancel()
	c := &cable{ctx: ctx}
	defer func() { err = errors.Join(err, c.takeDown()) }()
	if err := c.lay(); err != nil {
		return result{}, err
	}
	ours, err := c.startAwdog()
	if err != nil {
		return result{}, err
	}
	theirs, err := c.startWireguard()
	if err != nil {
		return result{}, err
	}
	data := randomBytes(rand.New(rand.NewPCG(seed, 0)), tunnelBytes)
	// The first transfer pays for the handshakes, the tables of keys and the growth of the heaps.
	for _, t := range []*tunnel{ours, theirs} {
		if _, err := c.transfer(t, data[:tunnelBytes/4]); err != nil {
			return result{}, err
		}
	}
	var results []result
	for start := time.Now(); len(results) < fewestRounds || time.Since(start) < budget; {
		var r result
		if r.Numerator, err = c.transfer(ours, data); err != nil {
			return result{}, err
		}
		if r.Denominator, err = c.transfer(theirs, data); err != nil {
			return result{}, err
		}
		results = append(results, r)
	}
	return atMost(3).judge(results), nil
}

func checkTunnelNeeds() error {
	if runtime.GOOS != "linux" || os.Geteuid() != 0 {
		return skipped("it needs root on Linux, for network namespaces")
	}
	for _, program := range []string{"ip", "go"} {
		if _, err := exec.LookPath(program); err != nil {
			return skipped("it needs the program " + program)
		}
	}
	if err := tun.Check(); err != nil {
		return skipped("it cannot make a TUN interface: " + err.Error())
	}
	return nil
}

// tunnel is a process at each end of the cable.
type tunnel struct {
	what      string
	farEnd    string // the address inside it
	processes []*os.Process
}

// cpuTime is that of all threads at both ends, in the kernel too.
func (t *tunnel) cpuTime() (sum time.Duration) {
	for _, p := range t.processes {
		sum += must(host.CPUTime(p.Pid))
	}
	return sum
}

// transfer sends data through a tunnel on a new connection, checks it, and returns the cost of a kilobyte.
func (c *cable) transfer(t *tunnel, data []byte) (_ cost, err error) {
	sender, receiver, err := c.connect(t)
	if err != nil {
		return cost{}, fmt.Errorf("%s: %w", t.what, err)
	}
	hangUp := func() { _, _ = sender.Close(), receiver.Close() }
	defer hangUp()
	defer context.AfterFunc(c.ctx, hangUp)()
	arrived, sent := make([]byte, len(data)), make(chan error, 1)
	before := t.cpuTime()
	go func() {
		_, err := sender.Write(data)
		sent <- err
	}()
	if _, err := io.ReadFull(receiver, arrived); err != nil {
		return cost{}, fmt.Errorf("%s: %w", t.what, errors.Join(c.ctx.Err(), err))
	}
	spent := cost{What: "1,000 bytes of TCP through " + t.what + ", at both ends", Nanoseconds: float64(t.cpuTime() - before), Elsewhere: true}
	if !bytes.Equal(arrived, data) {
		return cost{}, fmt.Errorf("%s: the data arrived wrong", t.what)
	}
	spent.divide(len(data) / 1000)
	return spent, <-sent
}

// connect tries for a while, since a tunnel that has just started has no address or no path yet.
func (c *cable) connect(t *tunnel) (sender, receiver net.Conn, err error) {
	const patience = time.Minute
	var listener *net.TCPListener
	if err := host.InNamespace(c.namespace(far), func() (err error) {
		listener, err = net.ListenTCP("tcp4", nil)
		return err
	}); err != nil {
		return nil, nil, err
	}
	defer func() { _ = listener.Close() }() // It has done its job.
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	dial := func() (err error) {
		sender, err = (&net.Dialer{Timeout: 2 * time.Second}).DialContext(c.ctx, "tcp4", net.JoinHostPort(t.farEnd, port))
		return err
	}
	if err := c.retry(patience, func() error { return host.InNamespace(c.namespace(near), dial) }); err != nil {
		return nil, nil, err
	}
	if err = listener.SetDeadline(time.Now().Add(patience)); err == nil {
		receiver, err = listener.Accept()
	}
	if err != nil {
		return nil, nil, errors.Join(err, sender.Close())
	}
	return sender, receiver, nil
}
