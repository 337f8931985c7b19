// Package eventlog gives a station's events the names and fields that they have
// in a live node's log and in a simulation's event file.
package eventlog

import (
	"encoding/hex"
	"log/slog"

	"example.com/awdog/internal/protocol/event"
	"example.com/awdog/internal/protocol/frame"
)

// Entry is an event as it is logged.
type Entry struct {
	Name   string
	Level  slog.Level
	Fields []slog.Attr
}

// Describe returns the entry for an event, unless its driver has more to say of it. name gives a node's name.
func Describe(e event.Event, name func(frame.NodeID) string) (Entry, bool) {
	node := func(key string, id frame.NodeID) slog.Attr { return slog.String(key, name(id)) }
	flow := func(id frame.FlowID) slog.Attr { return slog.String("flow", hex.EncodeToString(id[:])) }
	entry := func(name string, level slog.Level, fields ...slog.Attr) (Entry, bool) {
		return Entry{name, level, fields}, true
	}
	switch e := e.(type) {
	case event.Delivered:
		return entry("delivered", slog.LevelDebug, flow(e.Flow), node("from", e.Source), slog.Int("bytes", len(e.Data)), slog.Bool("last", e.Last))
	case event.Convicted:
		return entry("convicted", slog.LevelWarn, node("relay", e.Relay), node("by", e.By), slog.String("evidence", e.Evidence()), slog.String("detail", e.Detail()))
	case event.Avoided:
		return entry("avoided", slog.LevelWarn, node("relay", e.Relay), slog.String("evidence", e.Grounds.String()), slog.String("detail", e.Detail()))
	case event.Challenged:
		return entry("challenged", slog.LevelInfo, node("relay", e.Relay), slog.Bool("by_inference", e.Alarmed))
	case event.Cleared:
		return entry("cleared", slog.LevelInfo, node("relay", e.Relay))
	case event.Planned:
		var members []string
		for _, member := range e.Plan.Members() {
			members = append(members, name(member))
		}
		level := slog.LevelInfo
		// Flows of packets come and go all day.
		if e.Cause == event.Start && e.Plan.Flow.Nonce.CarriesPackets() {
			level = slog.LevelDebug
		}
		return entry("planned", level, flow(e.Plan.Flow.ID()), slog.String("cause", string(e.Cause)),
			slog.String("mode", e.Plan.Mode.String()), slog.Any("members", members))
	case event.Joined:
		return entry("joined", slog.LevelDebug, flow(e.Flow.ID()), node("from", e.Flow.Lead()))
	case event.Lost:
		return entry("lost", slog.LevelWarn, flow(e.Flow))
	case event.Finished:
		return entry("finished", slog.LevelInfo, flow(e.Flow))
	case event.Abandoned:
		return entry("abandoned", slog.LevelWarn, flow(e.Flow), node("to", e.Receiver), slog.String("cause", string(e.Cause)))
	case event.Linked:
		return entry("linked", slog.LevelInfo, node("neighbour", e.Neighbour))
	case event.Unlinked:
		return entry("unlinked", slog.LevelInfo, node("neighbour", e.Neighbour))
	case event.Renumbered:
		return entry("renumbered", slog.LevelWarn, slog.String("cause", "the mesh remembers a later start of this node than its state does"))
	}
	return Entry{}, false
}
