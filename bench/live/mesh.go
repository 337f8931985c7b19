package main

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"example.com/awdog/bench/internal/host"
)

// Every mesh has a stream from a to d, between these addresses in their namespaces.
const (
	inletAddress  = "127.0.0.1:5000"
	outletAddress = "127.0.0.1:5001"
)

// layout is what a trial chooses of its mesh. All else is a node's default.
type layout struct {
	links    string // such as "a,b,0.9 b,d,1"
	rate     string // of each node, or "" for none
	emulated bool   // the nodes share one namespace, and awdog air at channelBitrate
}

// mesh is the processes of one attempt.
type mesh struct {
	*attempt
	layout
	names     []string
	processes map[string]*exec.Cmd
}

// newMesh writes the files and makes the network. It starts no node.
func (a *attempt) newMesh(l layout) (*mesh, error) {
	links, err := parseLinks(l.links)
	if err != nil {
		return nil, err
	}
	m := &mesh{attempt: a, layout: l, names: links.Names, processes: map[string]*exec.Cmd{}}
	words := []string{a.awdog, "init", m.path(), "--topology", "-", "--noise", "erasure", "--frames", fmt.Sprint(a.version), "--seed", fmt.Sprint(a.seed)}
	if l.emulated {
		words = append(words, "--bitrate", fmt.Sprint(channelBitrate, "bit/s"))
	}
	if _, err := host.Run(a.ctx, linksFile(l.links), words...); err != nil {
		return nil, err
	}
	for _, node := range m.names {
		if err := m.configure(node); err != nil {
			return nil, err
		}
	}
	return m, m.wire()
}

func (m *mesh) file(node string) string { return m.path(node, "node.yaml") }

var rateLine, airLines = regexp.MustCompile(`(?m)^rate:.*\n`), regexp.MustCompile(`(?m)^link: air.*\naddress:.*\n`)

func (m *mesh) configure(node string) error {
	text, err := os.ReadFile(m.file(node))
	if err != nil {
		return err
	}
	if text = rateLine.ReplaceAll(text, nil); m.rate != "" {
		text = fmt.Appendf(text, "rate: %s\n", m.rate)
	}
	if !m.emulated {
		text = append(airLines.ReplaceAll(text, nil), "link: udp\ninterface: mesh0\naddress: "+group+"\n"...)
	}
	switch node {
	case "a":
		text = fmt.Appendf(text, "streams: [{name: data, listen: %q, to: [d]}]\n", inletAddress)
	case "d":
		text = fmt.Appendf(text, "streams: [{name: data, deliver: %q}]\n", outletAddress)
	}
	return os.WriteFile(m.file(node), text, 0o600)
}

func (m *mesh) spawn(name string, args ...string) error {
	log, err := os.Create(m.path(name + ".log"))
	if err != nil {
		return err
	}
	process := exec.CommandContext(m.ctx, "ip", slices.Concat([]string{"netns", "exec", m.namespace(name), m.awdog}, args)...)
	process.Stderr, process.SysProcAttr = log, host.DiesWithUs()
	if err := errors.Join(process.Start(), log.Close()); err != nil {
		return err
	}
	m.processes[name] = process
	m.cleanUp(func() error {
		// The end of the attempt has killed it, so any exit code is its own.
		if _ = process.Wait(); process.ProcessState.Exited() && process.ProcessState.ExitCode() != 0 {
			text, _ := os.ReadFile(log.Name())
			return fmt.Errorf("%s stopped by itself: %s", name, text[max(len(text)-300, 0):])
		}
		return nil
	})
	return nil
}

func (m *mesh) start() error {
	if m.emulated {
		if err := m.spawn("air", "air", m.path("air.yaml")); err != nil {
			return err
		}
	}
	for _, node := range m.names {
		if err := m.spawn(node, "node", m.file(node)); err != nil {
			return err
		}
	}
	return nil
}

// status is the little that a trial needs of what a node says.
type status struct {
	Reachable []string `json:"reachable"`
	Flows     []struct {
		Ended bool       `json:"ended"`
		Paths [][]string `json:"paths"`
	} `json:"flows"`
}

func (m *mesh) status(node string) (s status, err error) {
	text, err := host.Run(m.ctx, "", m.awdog, "status", m.file(node), "--json")
	if err != nil {
		return s, err
	}
	return s, json.Unmarshal([]byte(text), &s)
}

// settle starts the nodes, waits until a has a path to all, and gives them more time to measure their links.
func (m *mesh) settle(more time.Duration) error {
	if err := m.start(); err != nil {
		return err
	}
	for {
		// Asking costs a process, so it is done seldom.
		if err := m.sleep(time.Second); err != nil {
			return fmt.Errorf("waiting until a has a path to all: %w", err)
		}
		if s, err := m.status("a"); err != nil {
			return err
		} else if len(s.Reachable) == len(m.names)-1 {
			return m.sleep(more)
		}
	}
}

// sendFile sends random bytes from a to d, checks them there, and returns how long awdog send took.
func (m *mesh) sendFile(size int) (time.Duration, error) {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8(sha256.Sum256(binary.BigEndian.AppendUint64(nil, m.seed))).Read(data) // never fails
	if err := os.WriteFile(m.path("file"), data, 0o600); err != nil {
		return 0, err
	}
	began := time.Now()
	if _, err := host.Run(m.ctx, "", m.awdog, "send", m.file("a"), m.path("file"), "--to", "d"); err != nil {
		return 0, errors.Join(m.ctx.Err(), err)
	}
	took := time.Since(began)
	stored, err := os.ReadFile(m.path("d", "inbox", "file"))
	if err == nil && !slices.Equal(stored, data) {
		err = errors.New("the file arrived wrong")
	}
	return took, err
}
