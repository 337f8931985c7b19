package console

import (
	"log/slog"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// LogFlags shape the log of a command that runs until it is stopped.
type LogFlags struct {
	level  slog.Level
	asJSON bool
}

// NewLogFlags adds --log-level and --log-json.
func NewLogFlags(set *pflag.FlagSet) *LogFlags {
	f := new(LogFlags)
	set.TextVar(&f.level, "log-level", slog.LevelInfo, "least `LEVEL` to log: debug, info, warn or error")
	set.BoolVar(&f.asJSON, "log-json", false, "log as JSON Lines")
	return f
}

// Logger returns the log that the flags ask for.
func (f *LogFlags) Logger(command *cobra.Command) *slog.Logger {
	options := &slog.HandlerOptions{Level: f.level}
	if f.asJSON {
		return slog.New(slog.NewJSONHandler(command.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(command.ErrOrStderr(), options))
}
