package node

import (
	"log/slog"
	"sync"
	"time"
)

// A fault is over once it has not recurred for this long. Links fail on and off, as
// when every other datagram reports the fate of the one before.
const faultHold = 3 * time.Second

// A fault whose cause changes, as when an absent interface appears and is down, is logged again after this long.
const faultRepeat = 10 * time.Second

type faultKind uint8

const (
	// Each link has a kind of its own, from this one on, so that a sound one does not hide another's fault.
	linkFault  faultKind = 0
	stateFault faultKind = maxLinks - 1 + iota
	rosterFault
	captureFault
	keyFault
	tunnelFault
	faultKinds
)

func (k faultKind) String() string {
	if k < stateFault {
		return "link"
	}
	return [...]string{"state", "roster", "capture", "key", "tun"}[k-stateFault]
}

// faults is what is wrong with the node itself. Each is logged when it begins and when it ends.
type faults struct {
	log *slog.Logger

	mutex   sync.Mutex
	current [faultKinds]struct {
		err    error
		at     time.Time
		mended bool

		logged   string
		loggedAt time.Time
	}
}

// set notes how the latest try at something went.
func (f *faults) set(kind faultKind, err error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	fault := &f.current[kind]
	if fault.mended = err == nil; fault.mended {
		return
	}
	if text := err.Error(); fault.err == nil || kind == rosterFault || text != fault.logged && time.Since(fault.loggedAt) > faultRepeat {
		f.log.Error("fault", "in", kind.String(), "error", err)
		fault.logged, fault.loggedAt = text, time.Now()
	}
	fault.err, fault.at = err, time.Now()
}

func (f *faults) sweep() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for kind := range faultKinds {
		if fault := &f.current[kind]; fault.err != nil && fault.mended && time.Since(fault.at) > faultHold {
			f.log.Info("mended", "in", kind.String())
			fault.err = nil
		}
	}
}

func (f *faults) list() []string {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	listed := []string{}
	for kind := range faultKinds {
		if err := f.current[kind].err; err != nil {
			listed = append(listed, kind.String()+": "+err.Error())
		}
	}
	return listed
}
