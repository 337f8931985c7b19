package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const casesDir = "../../../shared/data/cases"

// fileCase is a small file in the shape that another program writes, and what awdog must make of it.
type fileCase struct {
	Fault     string          `json:"fault"`
	Args      string          `json:"args"`
	Exit      int             `json:"exit"`
	Filter    string          `json:"jq"`
	Want      json.RawMessage `json:"want"`
	MayRefuse bool            `json:"may_refuse"`
}

func TestFilesOfOtherPrograms(t *testing.T) {
	list, err := os.ReadFile(filepath.Join(casesDir, "cases.json"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("../shared/data/cases is absent")
	}
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip("jq is not installed")
	}
	var cases []fileCase
	if err := errors.Join(err, json.Unmarshal(list, &cases)); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(c.Fault, c.run)
	}
}

func (c fileCase) run(t *testing.T) {
	// The commands run in a copy, since an audit writes its proofs beside the capture.
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(casesDir)); err != nil {
		t.Fatal(err)
	}
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), "awdog", strings.Fields(c.Args)...)
	command.Dir, command.Stdout, command.Stderr = dir, &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	exit := command.ProcessState.ExitCode()
	if exit == 2 && (c.MayRefuse || c.Exit == 2) {
		if !strings.Contains(stderr.String(), ": line ") {
			t.Errorf("the refusal names no place: %s", &stderr)
		}
		return
	}
	if exit != c.Exit {
		t.Fatalf("exit %d, want %d: %s", exit, c.Exit, &stderr)
	}
	if _, err := os.Stat(filepath.Join(dir, "null")); err == nil {
		t.Error("a file called null was written")
	}
	jq := exec.CommandContext(t.Context(), "jq", "--compact-output", "--argjson", "want", string(c.Want), "("+c.Filter+") | [. == $want, .]")
	jq.Stdin = &stdout
	if got, err := jq.CombinedOutput(); err != nil || !bytes.HasPrefix(got, []byte("[true,")) {
		t.Errorf("%s gave %s, want %s (%v)", c.Filter, bytes.TrimSpace(got), c.Want, err)
	}
}
