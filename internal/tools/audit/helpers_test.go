package audit_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/frame/frametest"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
	"example.com/awdog/internal/tools/audit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// recording is a run on the built-in mesh.
type recording struct {
	result   *sim.Result
	roster   *roster.Roster
	wires    [][]byte                 // as sent
	captures map[string]*bytes.Buffer // of each node, and "" for the whole medium
}

func demo(adversaries ...string) scenario.Spec {
	spec := scenario.Default()
	spec.Flows = []scenario.Flow{{From: []string{scenario.DemoFrom}, To: []string{scenario.DemoTo}, Size: 30_000}}
	spec.Adversaries = adversaries
	return spec
}

func record(t testing.TB, spec scenario.Spec) *recording { return recordOn(t, spec, 0) }

// recordOn is record with processors that take so long for a signature.
func recordOn(t testing.TB, spec scenario.Spec, signatureTime time.Duration) *recording {
	run := must(spec.Build())
	run.SignatureTime = signatureTime
	r := &recording{roster: must(run.Roster()), captures: make(map[string]*bytes.Buffer)}
	for i, name := range slices.Concat([]string{""}, run.Mesh.Names) {
		r.captures[name] = new(bytes.Buffer)
		run.Observers = append(run.Observers, sim.Tap(must(capture.NewWriter(r.captures[name])), sim.WholeMedium+i))
	}
	run.Observers = append(run.Observers, sim.Observer{Sent: func(_ time.Duration, _ int, wire []byte) { r.wires = append(r.wires, slices.Clone(wire)) }})
	r.result = must(sim.Run(t.Context(), run))
	return r
}

// isPlan reports whether a frame holds a plan.
func (r *recording) isPlan(wire []byte) bool {
	notice, _ := frametest.Notice(must(frame.NewFormat(r.roster.Frames)), wire)
	_, is := notice.(*frame.Plan)
	return is
}

// context returns that of the run's flow under its first plan.
func (r *recording) context() frame.Context {
	notice, _ := frametest.Notice(must(frame.NewFormat(r.roster.Frames)), r.wires[slices.IndexFunc(r.wires, r.isPlan)])
	return notice.(*frame.Plan).Flow.Context()
}

// audited also checks that each proof holds against the node that it is saved for.
func audited(t testing.TB, file []byte, nodes *roster.Roster) *audit.Result {
	t.Helper()
	return must(audit.Run(bytes.NewReader(file), audit.Config{Roster: nodes, Save: func(node string, proof *frame.Proof) string {
		if e := audit.Explain(proof, nodes); !e.Valid || e.Node != node {
			t.Errorf("the proof against %s: %+v", node, e)
		}
		return node
	}}))
}

func named(findings []audit.Finding) string {
	var names []string
	for _, f := range findings {
		names = append(names, f.Node)
	}
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ",")
}

func captureOf(wires ...[]byte) []byte {
	var file bytes.Buffer
	w := must(capture.NewWriter(&file))
	for _, wire := range wires {
		_ = w.Write(time.Unix(0, 0), wire, false)
	}
	return file.Bytes()
}
