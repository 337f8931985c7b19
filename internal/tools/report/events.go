package report

import (
	"context"
	"io"
	"log/slog"
	"time"

	"example.com/awdog/internal/formats/eventlog"
	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

const eventsVersion = 1

// Events starts a run's event file, and returns the observer that writes the rest. The lines are
// those of a live node's log, with seconds from the start of the run in place of the time of day.
func Events(w io.Writer, run *sim.Scenario) (sim.Observer, error) {
	handler := slog.NewJSONHandler(w, nil)
	write := func(at time.Duration, level slog.Level, name string, fields ...slog.Attr) error {
		record := slog.NewRecord(time.Time{}, level, name, 0)
		record.AddAttrs(slog.Float64("seconds", at.Seconds()))
		record.AddAttrs(fields...)
		return handler.Handle(context.Background(), record)
	}
	name := func(node frame.NodeID) string { return run.Mesh.Names[node] }
	observer := sim.Observer{Event: func(at time.Duration, node int, e event.Event) error {
		entry, logged := eventlog.Describe(e, name)
		if !logged {
			return nil
		}
		return write(at, entry.Level, entry.Name, append([]slog.Attr{slog.String("node", run.Mesh.Names[node])}, entry.Fields...)...)
	}}
	return observer, write(0, slog.LevelInfo, "started",
		slog.Int("version", eventsVersion), slog.Uint64("seed", run.Seed), slog.String("defence", run.Defence.String()))
}
