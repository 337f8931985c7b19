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
)

func TestResumingAfterKill(t *testing.T) {
	m := newMesh(t, "a,b,0.9 b,d,0.9")
	m.startAir()
	m.start("a b d")
	for _, victim := range []string{"a", "d"} {
		name := "killed-" + victim
		m.makeFile(name, 1_000_000)
		data, err := os.ReadFile(m.path(name))
		check(t, errors.Join(err, syscall.Mkfifo(m.path(name+".pipe"), 0o600)))
		var sending sync.WaitGroup
		sending.Go(func() {
			if code, text := m.run("send", file("a"), name+".pipe", "--name", name, "--to", "d", "--resume"); code != 1 {
				t.Errorf("%s: exit %d: %s", name, code, text)
			}
		})
		pipe, err := os.OpenFile(m.path(name+".pipe"), os.O_WRONLY, 0)
		check(t, err)
		_, err = pipe.Write(data[:700_000])
		check(t, err)
		m.eventually("d has the part", func() bool {
			return slices.ContainsFunc(m.inbox(), func(name string) bool {
				info, err := os.Stat(m.path("mesh/d/inbox", name))
				return err == nil && info.Size() == 700_000
			})
		})
		m.kill(victim)
		m.start(victim)
		_ = pipe.Close() // The command may have gone.
		sending.Wait()
		if text := m.exits(0, "send", file("a"), name, "--to", "d", "--resume"); !strings.Contains(text, "resumed after 700,000 bytes") {
			t.Errorf("%s: %s", name, text)
		}
		m.wantArrived(name)
	}
}

func TestResumingToTheReleaseSaysWhyNot(t *testing.T) {
	if *releasePath == "" {
		t.Skip("needs -e2e and -release with an earlier release's command; .ci/compatible builds one")
	}
	m := &mixedMesh{newMeshBy(t, *releasePath, "a,d,1"), []string{"d"}}
	m.startAir()
	m.startEach("a d")
	m.makeFile("file", 1000)
	for _, c := range []struct{ from, to, want string }{{"a", "d", "first release cannot resume"}, {"d", "a", "restart it with this version"}} {
		if code, text := m.using(awdogPath).run("send", file(c.from), "file", "--to", c.to, "--resume"); code == 0 || !strings.Contains(text, c.want) {
			t.Errorf("from %s: exit %d: %s", c.from, code, text)
		}
	}
}
