package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"example.com/awdog"
	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/tools/audit"
)

// stillPrinted checks that every key of a stored result is still printed, under its name and with its type.
func stillPrinted[T any](t *testing.T, name string) {
	stored, err := os.ReadFile(filepath.Join("testdata", "results", name))
	if err != nil {
		t.Fatal(err)
	}
	var result T
	var printed bytes.Buffer
	if err := json.Unmarshal(stored, &result); err != nil || console.PrintJSON(&printed, result) != nil {
		t.Fatal(err)
	}
	rest := printed.Bytes() // which may have gained keys
	for line := range bytes.Lines(stored) {
		var found bool
		if _, rest, found = bytes.Cut(rest, bytes.TrimRight(line, ",\r\n")); !found {
			t.Fatalf("%s: no longer printed: %s", name, line)
		}
	}
}

func TestResultsOfVersionOneKeepTheirKeys(t *testing.T) {
	stillPrinted[sim.Result](t, "sim1.json")
	stillPrinted[comparison](t, "compare1.json")
	stillPrinted[awdog.Status](t, "status1.json")
	stillPrinted[audit.Result](t, "audit1.json")
	stillPrinted[audit.Explanation](t, "verify1.json")
	stillPrinted[checkResult](t, "check1.json")
	stillPrinted[planResult](t, "plan1.json")
}

func TestACaptureOfEachVersionStillConvicts(t *testing.T) {
	for _, name := range []string{"testdata/results/capture1", "testdata/results/capture2"} {
		command, proofs := newRootCommand(), t.TempDir()
		command.SetOut(io.Discard)
		command.SetArgs([]string{"audit", name + ".pcap.gz", "--roster", name + ".roster.yaml", "--proofs", proofs})
		err := command.Execute()
		if _, unsaved := os.Stat(filepath.Join(proofs, "b.proof")); !errors.Is(err, console.ErrBadOutcome) || unsaved != nil {
			t.Errorf("the audit of %s ended with %v, and its proof: %v", name, err, unsaved)
		}
	}
}
