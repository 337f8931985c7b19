package node

import (
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	// maxWarnings bounds each topic by itself, so that an outsider who fills one cannot hide another.
	maxWarnings = 8
	// warningRepeat is the least time between two lines in the log with the same warning.
	warningRepeat = 10 * time.Minute
)

// topic is what a warning is about.
type topic string

const (
	interfaceTopic topic = "interface"
	queueTopic     topic = "queue"
	strangerTopic  topic = "stranger"
	formatTopic    topic = "format"
	neighbourTopic topic = "neighbour"
	streamTopic    topic = "stream"
	packetTopic    topic = "packet"
	addressTopic   topic = "address"
	reloadTopic    topic = "reload"
)

// warnings is what may keep data from arriving, and is not known to be the node's own fault.
// Outsiders can cause some, so they never count against the node's health, and the log gets only so many.
type warnings struct {
	log *slog.Logger

	mutex  sync.Mutex
	topics map[topic]*topicWarnings
}

// topicWarnings has two times for a warning, by its text. Each map holds at most maxWarnings.
type topicWarnings struct {
	listedUntil map[string]time.Time
	quietUntil  map[string]time.Time
}

// raise lists a warning for a while from now. Its text says what to do, and must not vary while the cause lasts.
func (w *warnings) raise(now time.Time, hold time.Duration, about topic, text string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	t := w.topic(about)
	dropExpired(t.listedUntil, now)
	dropExpired(t.quietUntil, now)
	if _, listed := t.listedUntil[text]; !listed && len(t.listedUntil) == maxWarnings {
		return
	}
	t.listedUntil[text] = now.Add(hold)
	if _, quiet := t.quietUntil[text]; !quiet && len(t.quietUntil) < maxWarnings {
		t.quietUntil[text] = now.Add(warningRepeat)
		w.log.Warn("warning", "in", string(about), "detail", text)
	}
}

// withdraw ends a topic's warnings, and lets the next be logged at once.
func (w *warnings) withdraw(about topic) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	delete(w.topics, about)
}

func (w *warnings) topic(about topic) *topicWarnings {
	if w.topics == nil {
		w.topics = make(map[topic]*topicWarnings)
	}
	if w.topics[about] == nil {
		w.topics[about] = &topicWarnings{make(map[string]time.Time), make(map[string]time.Time)}
	}
	return w.topics[about]
}

func dropExpired(until map[string]time.Time, now time.Time) {
	maps.DeleteFunc(until, func(_ string, end time.Time) bool { return !now.Before(end) })
}

func (w *warnings) list(now time.Time) []string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	listed := []string{}
	for about, t := range w.topics {
		dropExpired(t.listedUntil, now)
		for text := range t.listedUntil {
			listed = append(listed, string(about)+": "+text)
		}
	}
	slices.Sort(listed)
	return listed
}
