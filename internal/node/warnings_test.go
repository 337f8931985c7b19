package node

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestAFloodOfWarningsIsBounded(t *testing.T) {
	var log strings.Builder
	w := warnings{log: slog.New(slog.NewTextHandler(&log, nil))}
	now := time.Unix(0, 0)
	for i := range 3600 {
		now = now.Add(time.Second)
		for j := range 16 {
			w.raise(now, 5*time.Second, strangerTopic, fmt.Sprint("id ", 16*i+j))
		}
	}
	if lines, want := strings.Count(log.String(), "\n"), maxWarnings*int(time.Hour/warningRepeat); lines != want {
		t.Errorf("an hour gave %d lines in the log, want %d", lines, want)
	}
	w.raise(now, time.Minute, streamTopic, "nobody listens")
	if listed := w.list(now); len(listed) != maxWarnings+1 || !strings.Contains(log.String(), "nobody listens") {
		t.Errorf("the flood hides another topic, or is not bounded: %q", listed)
	}
	if listed := w.list(now.Add(5 * time.Second)); !slices.Equal(listed, []string{"stream: nobody listens"}) {
		t.Errorf("after the flood: %q", listed)
	}
}
