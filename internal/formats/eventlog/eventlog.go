// Package eventlog gives an engine's events the names and fields that they have
// in a live node's log and in a simulation's event file.
package eventlog

import (
	"encoding/hex"
	"log/slog"

	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
)

// Entry is an event as it is logged.
type Entry struct {
	Name   string
	Level  slog.Level
	Fields []slog.Attr
}

// Describe returns the entry for an event. name gives a node's name.
func Describe(event engine.Event, name func(frame.NodeID) string) Entry {
	node := func(key string, id frame.NodeID) slog.Attr { return slog.String(key, name(id)) }
	flow := func(id frame.FlowID) slog.Attr { return slog.String("flow", hex.EncodeToString(id[:])) }
	entry := func(name string, level slog.Level, fields ...slog.Attr) Entry { return Entry{name, level, fields} }
	switch e := event.(type) {
	case engine.Delivered:
		return entry("delivered", slog.LevelDebug, flow(e.Flow), node("from", e.Source), slog.Int("bytes", len(e.Data)), slog.Bool("last", e.Last))
	case engine.Convicted:
		return entry("convicted", slog.LevelWarn, node("relay", e.Relay), node("by", e.By), slog.String("evidence", e.Evidence()), slog.String("detail", e.Detail()))
	case engine.Avoided:
		return entry("avoided", slog.LevelWarn, node("relay", e.Relay), slog.String("evidence", e.Grounds.String()), slog.String("detail", e.Detail()))
	case engine.Challenged:
		return entry("challenged", slog.LevelInfo, node("relay", e.Relay), slog.Bool("by_inference", e.Alarmed))
	case engine.Cleared:
		return entry("cleared", slog.LevelInfo, node("relay", e.Relay))
	case engine.Planned:
		var members []string
		for _, member := range e.Plan.Members() {
			members = append(members, name(member))
		}
		return entry("planned", slog.LevelInfo, flow(e.Plan.Flow.ID()), slog.String("cause", string(e.Cause)),
			slog.String("mode", e.Plan.Mode.String()), slog.Any("members", members))
	case engine.Joined:
		return entry("joined", slog.LevelDebug, flow(e.Flow.ID()), node("from", e.Flow.Lead()))
	case engine.Lost:
		return entry("lost", slog.LevelWarn, flow(e.Flow))
	case engine.Finished:
		return entry("finished", slog.LevelInfo, flow(e.Flow))
	case engine.Abandoned:
		return entry("abandoned", slog.LevelWarn, flow(e.Flow), node("to", e.Receiver), slog.String("cause", string(e.Cause)))
	}
	return entry("unknown", slog.LevelDebug)
}
