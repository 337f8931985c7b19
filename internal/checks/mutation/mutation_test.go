// Package mutation removes each guard of the protocol in turn, and checks that a test then fails.
package mutation

import (
	"cmp"
	"flag"
	"fmt"
	"iter"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

var (
	mutate = flag.Bool("mutate", false, "remove each guard of the protocol in turn")
	quick  = flag.Bool("quick", false, "remove only the main guards, each against its own test")
	only   = flag.String("guards", "", "remove only the guards whose file, function or condition matches this `regexp`")
	among  = flag.String("tests", "^Test", "try only the tests that match this `regexp`")
	exempt = flag.Bool("exempt", false, "remove the exempt guards too, and report those that a test now notices")
)

const exemptFile = "exempt.txt"

// mainGuards are those that the promises rest on most directly, each with the test that needs it.
var mainGuards = map[string]string{
	"flow/table.go takePlan: origin != plan.Flow.Lead()":                     "TestOnlyTheLeadPlansAndOnlyMembersJoin",
	"flow/flow.go takeManifest: source < 0":                                  "TestOnlyASourcesFirstManifestThatFitsCounts",
	"flow/flow.go takeAck: lane < 0":                                         "TestOnlyAReceiverAcknowledges",
	"flow/history.go remember: listed":                                       "TestAFlowThatWasPushedOutIsNotDeliveredAgain",
	"station/receive.go takeData: s.watch.Refutes(arrival.Copy)":             "TestAFrameThatContradictsItselfIsNoInputEvenAfterAPardon",
	"forward/screen.go screen: plan.Mode.Mixes() && !g.citesOnlyParents(in)": "TestARelayPassesOnOnlyWhatItMayCite",
	"forward/generation.go HasAllSent: !g.Flow.LostFrames":                   "TestAParentThatRestartedTakesNoChildForAGhost",
	"forward/generation.go HasAllSent: !g.purged":                            "TestAParentThatRetiredAGenerationTakesNoChildForAGhost",
	"watch/challenge.go mayChallenge: !g.Flow.Needs(g.Index)":                "TestNobodyIsChallengedWhoCouldNotAnswer",
	"watch/checker.go add: !exhibit.Covers(exhibit.Packet)":                  "TestOnlyTheCitedFrameAnswersAChallenge",
	"watch/gossip.go TakeRumour: !control.Authentic(w.node.Roster)":          "TestOnlyANeighboursOwnRumourIsFollowedUp",
}

// exactly returns a regular expression for some texts and no others.
func exactly(texts iter.Seq[string]) string {
	var quoted []string
	for text := range texts {
		quoted = append(quoted, regexp.QuoteMeta(text))
	}
	return "^(" + strings.Join(quoted, "|") + ")$"
}

// test is one test function, in a binary whose guards have switches.
type test struct {
	name, binary, dir string

	// These are of a run with every guard in force.
	took  time.Duration
	acted []int // the guards that refused something
}

// run runs the test without a guard, or with all if that is "". The limit is on the processor's
// time, so that a busy machine is not taken for a hang.
func (x *test) run(removed string, limit time.Duration) (output []byte, state *os.ProcessState) {
	limited := fmt.Sprintf(`ulimit -t %.0f && exec "$@"`, limit.Seconds())
	command := exec.Command("sh", "-c", limited, "sh", x.binary, "-test.run", "^"+x.name+"$", "-test.failfast")
	// A property test that fails must leave no file in the tree.
	command.Dir, command.Env = x.dir, append(os.Environ(), "REMOVED_GUARD="+removed, "GOMAXPROCS=1", "GOGC=400", "RAPID_NOFAILFILE=true")
	output, err := command.CombinedOutput()
	if command.ProcessState == nil {
		panic(err)
	}
	return output, command.ProcessState
}

// trace notes which guards act in a test. It cannot notice the removal of any other.
func (x *test) trace(t *testing.T) {
	output, state := x.run("", time.Minute)
	if !state.Success() {
		t.Errorf("%s fails with every guard in force, and is left out: %v", x.name, state)
		return
	}
	x.took = state.UserTime() + state.SystemTime()
	t.Logf("%s takes %v", x.name, x.took.Round(time.Millisecond))
	for _, match := range regexp.MustCompile(`guard (\d+) acted`).FindAllSubmatch(output, -1) {
		x.acted = append(x.acted, must(strconv.Atoi(string(match[1]))))
	}
}

// firstToFail names the first test that fails without a guard, if one does, and returns how many it tried.
// The tests are sorted by their time, so the slow ones run for few guards.
func firstToFail(tests []*test, guard int) (failed string, tried int) {
	for _, x := range tests {
		if !slices.Contains(x.acted, guard) {
			continue
		}
		tried++
		switch _, state := x.run(strconv.Itoa(guard), 2*time.Second+5*x.took); {
		case !state.Exited():
			return x.name + ", by hanging,", tried
		case !state.Success():
			return x.name, tried
		}
	}
	return "", tried
}

// exemptGuards reads the names of the guards that need no test. Each is indented, below its reason.
func exemptGuards(t *testing.T) (names []string) {
	hasReason := false
	for number, line := range strings.Split(string(must(os.ReadFile(exemptFile))), "\n") {
		name, isGuard := strings.CutPrefix(line, "\t")
		if !isGuard {
			hasReason = line != ""
			continue
		}
		if !hasReason {
			t.Fatalf("%s:%d: no reason stands above %s", exemptFile, number+1, name)
		}
		names = append(names, name)
	}
	return names
}

func TestNoGuardCanGoUnnoticed(t *testing.T) {
	if !*mutate {
		t.Skip("this takes -mutate")
	}
	if *quick {
		*only, *among = exactly(maps.Keys(mainGuards)), exactly(maps.Values(mainGuards))
	}
	chosen, err := regexp.Compile(*only)
	if err != nil {
		t.Fatalf("-guards: %v", err)
	}
	guards, overlayFile := switchGuards(t)
	excused := exemptGuards(t)
	for _, name := range excused {
		if chosen.MatchString(name) && !slices.ContainsFunc(guards, func(g guard) bool { return g.name == name }) {
			t.Errorf("%s lists a guard that is gone: %s", exemptFile, name)
		}
	}
	tests := buildTests(t, overlayFile)
	for _, x := range tests {
		x.trace(t)
	}
	slices.SortFunc(tests, func(a, b *test) int { return cmp.Compare(a.took, b.took) })

	var killed, exempted, surviving int
	for number, g := range guards {
		if !chosen.MatchString(g.name) {
			continue
		}
		isExempt := slices.Contains(excused, g.name)
		if isExempt && !*exempt {
			exempted++
			continue
		}
		switch failed, tried := firstToFail(tests, number); {
		case failed != "" && isExempt:
			killed++
			t.Errorf("%s notices a guard that %s lists: %s", failed, exemptFile, g.name)
		case failed != "":
			killed++
			t.Logf("%s notices %s", failed, g.name)
		case isExempt:
			exempted++
		default:
			surviving++
			t.Errorf("line %d acts in %d tests, and none fails without it: %s", g.line, tried, g.name)
		}
	}
	fmt.Printf("%d guards: %d killed, %d exempt, %d surviving\n", killed+exempted+surviving, killed, exempted, surviving)
	if *quick && killed != len(mainGuards) {
		t.Errorf("of the %d main guards, %d were killed; has one been reworded?", len(mainGuards), killed)
	}
	if killed+exempted+surviving == 0 {
		t.Errorf("no guard matches %q", *only)
	}
}
