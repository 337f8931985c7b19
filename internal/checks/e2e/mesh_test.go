//go:build linux

package e2e

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"example.com/awdog"
)

// patience only ends a test that would hang.
const patience = 3 * time.Minute

// mesh is a directory from awdog init, and the processes that run in it.
type mesh struct {
	testing.TB
	dir       string
	program   string // the awdog command that it runs
	processes map[string]*exec.Cmd
	wrap      func(node string) []string // words to put before a node's command
}

func newMesh(t testing.TB, links string, flags ...string) *mesh {
	return newMeshBy(t, awdogPath, links, flags...)
}

func newMeshBy(t testing.TB, program, links string, flags ...string) *mesh {
	if !*enabled {
		t.Skip("runs only with -e2e")
	}
	m := &mesh{TB: t, dir: t.TempDir(), program: program, processes: make(map[string]*exec.Cmd), wrap: func(string) []string { return nil }}
	if !strings.HasPrefix(links, "from") && !strings.HasPrefix(links, "{") {
		links = "from,to,quality\n" + strings.ReplaceAll(links, " ", "\n")
	}
	check(t, os.WriteFile(m.path("links.csv"), []byte(links), 0o600))
	m.exits(0, append([]string{"init", "mesh", "--topology", "links.csv"}, flags...)...)
	t.Cleanup(func() {
		for name := range m.processes {
			m.stop(name)
		}
		logs, _ := filepath.Glob(m.path("*.log"))
		for _, path := range logs {
			if text, _ := os.ReadFile(path); t.Failed() || bytes.Contains(text, []byte("DATA RACE")) {
				t.Errorf("%s:\n%s", filepath.Base(path), text[max(0, len(text)-4000):])
			}
		}
	})
	return m
}

// using returns the same mesh, worked with another awdog command.
func (m *mesh) using(program string) *mesh {
	other := *m
	other.program = program
	return &other
}

func (m *mesh) path(parts ...string) string { return filepath.Join(m.dir, filepath.Join(parts...)) }

func file(node string) string { return filepath.Join("mesh", node, "node.yaml") }

func (m *mesh) command(ctx context.Context, words ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir, command.SysProcAttr = m.dir, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return command
}

// run runs awdog to its end, and returns its exit code and what it printed: the result, or else the error.
func (m *mesh) run(args ...string) (int, string) {
	ctx, cancel := context.WithTimeout(m.Context(), patience+time.Duration(*bulk)*time.Microsecond)
	defer cancel()
	var result, complaint strings.Builder
	command := m.command(ctx, append([]string{m.program}, args...)...)
	command.Stdout, command.Stderr = &result, &complaint
	if err := command.Run(); result.Len() == 0 {
		return command.ProcessState.ExitCode(), errors.Join(errors.New(complaint.String()), err).Error()
	}
	return command.ProcessState.ExitCode(), result.String()
}

func (m *mesh) exits(want int, args ...string) string {
	m.Helper()
	code, text := m.run(args...)
	if code != want {
		m.Fatalf("awdog %s: exit %d, want %d\n%s", strings.Join(args, " "), code, want, text)
	}
	return text
}

func (m *mesh) spawn(name string, words ...string) {
	log, err := os.OpenFile(m.path(name+".log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	check(m, err)
	m.processes[name] = m.command(context.Background(), words...)
	m.processes[name].Stderr = log
	check(m, errors.Join(m.processes[name].Start(), log.Close()))
}

func (m *mesh) startAir(flags ...string) {
	m.spawn("air", append([]string{m.program, "air", "mesh/air.yaml"}, flags...)...)
}

func (m *mesh) start(nodes string, flags ...string) {
	for node := range strings.FieldsSeq(nodes) {
		m.spawn(node, slices.Concat(m.wrap(node), []string{m.program, "node", file(node)}, flags)...)
	}
}

// stop sends SIGTERM, which has to end a process cleanly.
func (m *mesh) stop(name string) {
	if err := m.end(name, syscall.SIGTERM); err != nil {
		m.Errorf("%s after SIGTERM: %v", name, err)
	}
}

func (m *mesh) end(name string, signal syscall.Signal) error {
	process := m.processes[name]
	delete(m.processes, name)
	defer time.AfterFunc(patience, func() { _ = process.Process.Kill() }).Stop()
	return errors.Join(process.Process.Signal(signal), process.Wait())
}

// edit replaces text in one of the mesh's files.
func (m *mesh) edit(name, old, with string) {
	m.Helper()
	text, err := os.ReadFile(m.path(name))
	if err != nil || !bytes.Contains(text, []byte(old)) {
		m.Fatalf("%s lacks %q: %v", name, old, err)
	}
	check(m, os.WriteFile(m.path(name), bytes.Replace(text, []byte(old), []byte(with), 1), 0o600))
}

func (m *mesh) configure(node, lines string) {
	m.edit(file(node), "version: 1\n", "version: 1\n"+lines+"\n")
}

func (m *mesh) status(node string) (status awdog.Status) {
	m.Helper()
	check(m, json.Unmarshal([]byte(m.exits(0, "status", file(node), "--json")), &status))
	return status
}

func (m *mesh) eventually(what string, holds func() bool) {
	m.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			m.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (m *mesh) makeFile(name string, size int64) {
	out, err := os.Create(m.path(name))
	check(m, err)
	_, err = io.CopyN(out, rand.NewChaCha8(sha256.Sum256([]byte(name))), size)
	check(m, errors.Join(err, out.Close()))
}

func (m *mesh) digest(parts ...string) string {
	m.Helper()
	in, err := os.Open(m.path(parts...))
	check(m, err)
	hash := sha256.New()
	_, err = io.Copy(hash, in)
	check(m, errors.Join(err, in.Close()))
	return string(hash.Sum(nil))
}

func (m *mesh) wantArrived(name string) {
	m.Helper()
	m.wantArrivedAt("d", name)
}

func (m *mesh) wantArrivedAt(node, name string) {
	m.Helper()
	if m.digest(name) != m.digest("mesh", node, "inbox", name) {
		m.Errorf("%s arrived wrong", name)
	}
}

// deliver sends a new file from a to d.
func (m *mesh) deliver(name string, size int64) {
	m.Helper()
	m.deliverFrom("a", "d", name, size)
}

func (m *mesh) deliverFrom(from, to, name string, size int64) {
	m.Helper()
	m.makeFile(name, size)
	m.Log(m.exits(0, "send", file(from), name, "--to", to))
	m.wantArrivedAt(to, name)
}

func (m *mesh) inbox() (names []string) {
	entries, err := os.ReadDir(m.path("mesh/d/inbox"))
	check(m, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}
