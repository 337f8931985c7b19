//go:build linux

package e2e

import (
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"example.com/awdog"
)

// interrupt sends a file from a to d through a pipe, and does harm when d has a part of it.
func (m *mesh) interrupt(name string, harm func()) (code int, text string) {
	m.Helper()
	m.makeFile(name, 3_000_000)
	data, err := os.ReadFile(m.path(name))
	check(m, errors.Join(err, syscall.Mkfifo(m.path(name+".pipe"), 0o600)))
	var work sync.WaitGroup
	harmed := make(chan struct{})
	work.Go(func() { code, text = m.run("send", file("a"), name+".pipe", "--name", name, "--to", "d") })
	work.Go(func() {
		if pipe, err := os.OpenFile(m.path(name+".pipe"), os.O_WRONLY, 0); err == nil {
			_, _ = pipe.Write(data[:len(data)-1]) // if these fail, so has the send
			<-harmed
			_, _ = pipe.Write(data[len(data)-1:])
			_ = pipe.Close()
		}
	})
	m.eventually("d has a part", func() bool {
		return slices.ContainsFunc(m.status("d").Flows, func(f awdog.Flow) bool { return f.Name == name && f.Bytes > 100_000 })
	})
	harm()
	if slices.Contains(m.inbox(), name) {
		m.Errorf("a part of %s has its final name", name)
	}
	close(harmed)
	work.Wait()
	m.Log(name, ": ", text)
	return code, text
}

func (m *mesh) survives(name string, harm func()) {
	m.Helper()
	if code, text := m.interrupt(name, harm); code != 0 {
		m.Fatalf("%s: exit %d: %s", name, code, text)
	}
	m.wantArrived(name)
}

func (m *mesh) failsSaying(words, name string, harm func()) {
	m.Helper()
	if code, text := m.interrupt(name, harm); code != 1 || !strings.Contains(text, words) {
		m.Fatalf("%s: exit %d, want 1 with %q: %s", name, code, words, text)
	}
}

func (m *mesh) kill(node string) { _ = m.end(node, syscall.SIGKILL) } // which is its error

func TestCrashesAndAPartition(t *testing.T) {
	m := newMesh(t, "a,b,1 b,c,1 c,d,0.95 a,e,0.7 e,c,0.7")
	m.configure("a", "grace: 10s")
	m.startAir()
	m.start("a b c d e")
	m.deliver("confirmed", 100_000)
	m.kill("d") // at once, so that it had no time to tidy up
	m.start("d")

	m.survives("relay", func() { m.kill("b") })
	m.survives("only-relay", func() { m.kill("c"); m.start("c") })
	m.survives("partition", func() {
		const link = `  - {from: "c", to: "d", quality: 0.95}`
		m.edit("mesh/air.yaml", link, "#cut")
		m.eventually("the cut shows", func() bool { return !slices.Contains(m.status("a").Reachable, "d") })
		m.edit("mesh/air.yaml", "#cut", link)
	})
	m.failsSaying("to d: it restarted", "receiver", func() { m.kill("d"); m.start("d") })
	m.failsSaying("it stopped before it replied", "source", func() { m.kill("a"); m.start("a") })
	m.failsSaying("to d: no path for 10s", "receiver-gone", func() { m.kill("d") })
	m.start("b d")

	m.deliver("last", 100_000)
	m.wantArrived("confirmed")
	if got, want := m.inbox(), []string{"confirmed", "last", "only-relay", "partition", "relay"}; !slices.Equal(got, want) {
		t.Errorf("the inbox has %q, want %q", got, want)
	}
	for node := range strings.FieldsSeq("a b c d e") {
		if status := m.status(node); len(status.Convicted)+len(status.Avoided) > 0 {
			t.Errorf("%s convicts %+v and avoids %+v", node, status.Convicted, status.Avoided)
		}
	}
}

func TestAFullDisk(t *testing.T) {
	needRoot(t)
	m := newMesh(t, "a,b,1 b,d,1 a,e,0.8 e,d,0.8")
	disk := m.path("disk")
	check(t, os.Mkdir(disk, 0o700))
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=3m"); err != nil {
		t.Skip("cannot mount a small disk: ", err)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
	m.edit(file("d"), "state: state", "state: "+disk+"/state")
	check(t, errors.Join(os.Mkdir(disk+"/inbox", 0o700), os.Symlink(disk+"/inbox", m.path("mesh/d/inbox"))))
	m.startAir()
	m.start("a b d e")
	m.deliver("confirmed", 100_000)

	m.makeFile("large", 5_000_000)
	if text := m.exits(1, "send", file("a"), "large", "--to", "d"); !strings.Contains(text, "its disk is full") {
		t.Errorf("send says: %s", text)
	}
	if err := os.WriteFile(disk+"/filler", make([]byte, 4<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("the disk is not full: %v", err)
	}

	// With no byte to spare it still remembers a verdict, and still starts.
	m.stop("b")
	m.start("b", "--adversary", "flip")
	m.eventually("b is back", func() bool { return len(m.status("b").Reachable) == 3 })
	// Until a has measured its link to b again, it may send by way of e.
	m.eventually("d has the verdict", func() bool {
		m.exits(1, "send", file("a"), "large", "--to", "d")
		return len(m.status("d").Convicted) == 1
	})
	m.stop("air")
	m.kill("d")
	m.start("d")
	if status := m.status("d"); len(status.Convicted) != 1 {
		t.Errorf("after a restart: %+v", status)
	}

	m.startAir()
	check(t, os.Remove(disk+"/filler"))
	m.deliver("later", 100_000)
	m.wantArrived("confirmed")
	m.eventually("d has saved the proof", func() bool { return m.status("d").Convicted[0].Proof != "" })
	if got := m.inbox(); !slices.Equal(got, []string{"confirmed", "later"}) {
		t.Errorf("the inbox has %q", got)
	}
}
