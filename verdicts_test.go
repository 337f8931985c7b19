package awdog_test

import (
	"bytes"
	"crypto/ed25519"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"example.com/awdog"
	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim/air"
)

func TestAVerdictSpreadsLastsAndIsPardoned(t *testing.T) {
	t.Parallel()
	m := newMesh(t, detour)
	m.start("a d")
	m.start("b", drill("flip"))
	data, sent := randomBytes(100_000), make(chan error, 1)
	source := m.nodes["a"]
	go func() { sent <- sendFrom(t.Context(), source, "first", bytes.NewReader(data), "d") }()
	m.awaitVerdicts("a", "b")
	m.start("e f") // the way around appears only now
	check(t, <-sent)
	m.wantFile("d", "first", data)
	m.awaitVerdicts("a d e f", "b")

	verdict := m.status("f").Convicted[0]
	members := must(roster.Load(m.load("f").Roster))(t)
	format := must(frame.NewFormat(members.Frames))(t)
	if lie := trust.Verify(must(prooffile.Load(verdict.Proof))(t), members, format.PacketSize()); lie.String() != verdict.Detail {
		t.Errorf("the proof file shows %q, and the status says %q", lie, verdict.Detail)
	}

	m.start("h") // it was away
	m.awaitVerdicts("h", "b")
	m.relink("x,y,1") // so that it has only its own disk to go by
	m.start("f")
	if again := m.status("f").Convicted; len(again) != 1 || again[0] != verdict {
		t.Errorf("after a restart: %+v, want %+v", again, verdict)
	}

	m.start("b")
	m.relink("a,b,1 b,d,1 d,h,1")
	for _, node := range []string{"a", "d"} {
		check(t, m.nodes[node].Pardon(t.Context(), "b"))
	}
	m.start("d") // h, which still has the proof, greets it
	m.deliver("through b", 100_000)
	m.wantNoBlame("a d")

	m.start("b", drill("bit"))
	m.start("a", impatient)
	m.awaitReach(3)
	wantFailure(t, m.send("again", bytes.NewReader(randomBytes(100_000)), "d"), "no honest path is left (convicted: b)")
}

func TestPardonNeedsSomethingToLift(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	m.start("a")
	if err := m.nodes["a"].Pardon(t.Context(), "d"); err == nil || !strings.Contains(err.Error(), "a holds nothing against d") {
		t.Errorf("got %v", err)
	}
}

func TestDeliveryDespiteEachDrill(t *testing.T) {
	t.Parallel()
	drills := []string{"boast drop", "boast ghost", "busy"}
	if *everyDrill {
		drills = append(adversary.Kinds(), "drop=0.5")
	}
	for _, kinds := range drills {
		t.Run(kinds, func(t *testing.T) {
			t.Parallel()
			newMesh := newMesh
			if *radioRate {
				newMesh = newRadioMesh
			}
			var plansOfB atomic.Int64
			format := must(frame.NewFormat(frameOptions()))(t)
			m := newMesh(t, "a,b,1 b,d,1 a,e,0.9 e,f,0.9 f,d,0.9", func(a *air.Air) {
				a.Sent = func(sender string, wire []byte) {
					notice, origin := frametest.Notice(format, wire)
					if _, isPlan := notice.(*frame.Plan); isPlan && sender == "b" && frametest.Control(format, wire).Via == origin {
						plansOfB.Add(1)
					}
				}
			})
			m.start("a d e f")
			m.start("b", drill(strings.Fields(kinds)...))
			switch must(adversary.Parse(strings.Fields(kinds)[0]))(t).Place() {
			case adversary.Receiver:
				m.awaitReach(4)
				m.deliverBeside("b", 300_000)
			case adversary.Outside:
				m.awaitReach(3)
				m.deliver("file", 300_000)
			default:
				m.awaitReach(4)
				m.deliver("file", 300_000)
			}
			switch kinds {
			case "starve", "mislead":
				if plansOfB.Load() == 0 {
					t.Error("b led no flow, so the drill did nothing")
				}
			case "drop", "blame":
				if len(m.status("a").Suspects) == 0 {
					t.Error("a has no suspect, so the drill did nothing")
				}
			}
			for _, node := range []string{"a", "d", "e", "f"} {
				status := m.status(node)
				for _, blamed := range append(named(status.Convicted), named(status.Avoided)...) {
					if blamed != "b" {
						t.Errorf("%s blames %s", node, blamed)
					}
				}
			}
		})
	}
}

func TestAKeyOfZerosIsIgnoredWithAWarning(t *testing.T) {
	t.Parallel()
	m := newMesh(t, pair)
	path := m.load("a").Roster
	members := must(roster.Load(path))(t)
	check(t, members.Add(roster.Member{ID: 7, Name: "spare", Key: make([]byte, ed25519.PublicKeySize)}))
	check(t, os.WriteFile(path, members.Marshal(), 0o644))
	var log bytes.Buffer
	m.start("a", func(c *awdog.Config) { c.Logger = slog.New(slog.NewTextHandler(&log, nil)) })
	if m.stop("a"); !strings.Contains(log.String(), "level=WARN msg=ignored node=a member=spare") {
		t.Errorf("no warning in\n%s", &log)
	}

	// With the neutral point and a scalar of 0, this is the key's signature on one message in four.
	members, signature, forged := must(roster.Load(path))(t), frame.Signature{1}, 0
	for i := range byte(40) {
		if ed25519.Verify(make([]byte, ed25519.PublicKeySize), []byte{i}, signature[:]) {
			forged++
		}
		if members.Verify(7, []byte{i}, signature) {
			t.Errorf("message %d counts as signed", i)
		}
	}
	if forged == 0 {
		t.Error("crypto/ed25519 takes none of the forgeries, so they show nothing")
	}
}

func TestAChangedRosterIsTakenUp(t *testing.T) {
	t.Parallel()
	m := newMesh(t, chain)
	m.start("a d", impatient)
	m.start("b", drill("flip"))
	m.awaitReach(2)
	wantFailure(t, m.send("x", bytes.NewReader(randomBytes(100_000)), "d"), "convicted: b")
	m.awaitVerdicts("a", "b")

	config := m.load("b")
	good := must(os.ReadFile(config.Roster))(t)
	check(t, os.WriteFile(config.Roster, []byte("nodes: ["), 0o644))
	m.eventually("a reports the broken roster", func() bool { return strings.Contains(strings.Join(m.status("a").Faults, ""), "old one stays") })

	// The repaired relay gets a new key.
	old := roster.PublicKeyText(must(roster.LoadKey(config.Key))(t).Public().(ed25519.PublicKey))
	config.Key = filepath.Join(m.dir, "new.key")
	check(t, os.WriteFile(config.Roster, bytes.Replace(good, []byte(old), []byte(must(awdog.GenerateKey(config.Key))(t)), 1), 0o644))
	m.start("b", func(c *awdog.Config) { c.Key = config.Key })
	m.awaitVerdicts("a d")
	m.awaitReach(2)
	m.deliver("file", 100_000)
	m.eventually("the fault is over", func() bool { return len(m.status("a").Faults) == 0 })
}
