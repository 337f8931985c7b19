//go:build unix

package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

var followManual = flag.Bool("manual", false, "run the commands of the README and the guides")

const repository = "../.."

// The guides listen on fixed ports, so the pages take turns.
func TestManual(t *testing.T) {
	if !*followManual {
		t.Skip("needs -manual, and bash, git and socat")
	}
	home := t.TempDir()
	checkout := filepath.Join(home, "awdog")
	if out, err := exec.CommandContext(t.Context(), repository+"/.ci/clone", checkout).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Run("README", func(t *testing.T) { follow(t, "README.md", checkout) })
	for _, page := range []string{"guide-operator", "guide-drone", "guide-research", "simulate", "audit", "embed"} {
		t.Run(page, func(t *testing.T) {
			empty := filepath.Join(home, page)
			if err := os.Mkdir(empty, 0o777); err != nil {
				t.Fatal(err)
			}
			follow(t, "docs/"+page+".md", empty)
		})
	}
}

var (
	// step is a block of commands, and perhaps a block with some lines of their output.
	step = regexp.MustCompile("(?ms)^```sh\n(.*?)^```\n(?:```text\n(.*?)^```\n)?")
	// badNews ends a command that is meant to exit with 1.
	badNews = regexp.MustCompile(`(?m) +# exits 1\b.*$`)
	number  = regexp.MustCompile(`\b\d+(,\d{3}\b)*(\.\d+)?`)
)

// follow runs a page's commands in one shell, as its reader would.
func follow(t *testing.T, page, dir string) {
	text, err := os.ReadFile(filepath.Join(repository, page))
	steps := step.FindAllStringSubmatch(string(text), -1)
	if err != nil || len(steps) == 0 {
		t.Fatalf("%d steps: %v", len(steps), err)
	}
	outputs := t.TempDir()
	script := "set -eo pipefail\n"
	for i, s := range steps {
		commands := badNews.ReplaceAllString(s[1], ` && exit 1 || [ $$? = 1 ]`)
		script += fmt.Sprintf("{\n%s} >'%s/%d' 2>&1\n", commands, outputs, i)
	}
	failure := runBash(t.Context(), script, dir)

	for i, s := range steps {
		output, err := os.ReadFile(filepath.Join(outputs, strconv.Itoa(i)))
		if err != nil {
			break // an earlier step failed
		}
		t.Logf("$ %s%s", s[1], output)
		if line, missing := firstMissing(s[2], string(output)); missing {
			t.Errorf("the page shows a line that was not printed: %s", line)
		}
	}
	if failure != nil {
		t.Errorf("the last step above failed: %v", failure)
	}
}

// runBash runs a script, and ends whatever that leaves running.
func runBash(ctx context.Context, script, dir string) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	bash := exec.CommandContext(ctx, "bash", "-c", script)
	bash.Dir, bash.SysProcAttr = dir, &syscall.SysProcAttr{Setpgid: true}
	if err := bash.Start(); err != nil {
		return err
	}
	defer func() { _ = syscall.Kill(-bash.Process.Pid, syscall.SIGKILL) }()
	return bash.Wait()
}

// firstMissing returns the first line that a page shows and the output lacks. The order counts.
func firstMissing(shown, output string) (line string, missing bool) {
	printed := strings.Split(output, "\n")
	for line := range strings.Lines(shown) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		at := slices.IndexFunc(printed, func(p string) bool { return alike(line, p) })
		if at < 0 {
			return line, true
		}
		printed = printed[at+1:]
	}
	return "", false
}

// alike ignores spacing, and lets figures differ a little, as they do whenever the protocol is tuned.
func alike(shown, printed string) bool {
	const tolerance = 0.05
	words := func(line string) []string { return strings.Fields(number.ReplaceAllString(line, "0")) }
	value := func(text string) float64 {
		v, _ := strconv.ParseFloat(strings.ReplaceAll(text, ",", ""), 64)
		return v
	}
	near := func(a, b string) bool { return math.Abs(value(a)-value(b)) <= tolerance*value(a) }
	return slices.Equal(words(shown), words(printed)) &&
		slices.EqualFunc(number.FindAllString(shown, -1), number.FindAllString(printed, -1), near)
}

func TestOutputThatAPageGetsWrongIsNoticed(t *testing.T) {
	const output = "Result\n  air   6,796,751 after 1 frame\n  data  intact\n"
	for shown, wrong := range map[string]bool{
		"air 6,800,000 after 1 frame\n\ndata intact\n": false,
		"air 7,300,000 after 1 frame\n":                true,
		"air 6,796,751 after 2 frame\n":                true,
		"data NOT intact\n":                            true,
		"data intact\nResult\n":                        true,
	} {
		if _, missing := firstMissing(shown, output); missing != wrong {
			t.Errorf("%q: missing is %v", shown, missing)
		}
	}
}
