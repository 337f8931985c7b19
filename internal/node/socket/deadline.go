package socket

import (
	"sync"
	"time"
)

// deadline is a time that can be moved while calls wait for it. The zero value is none.
type deadline struct {
	mutex   sync.Mutex
	signal  chan struct{} // closed once the time has passed
	timer   *time.Timer
	setting int // counts the calls of set, so that a timer that was stopped too late does nothing
}

// passed returns a channel that is closed when the deadline has passed.
func (d *deadline) passed() <-chan struct{} {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.signal == nil {
		d.signal = make(chan struct{})
	}
	return d.signal
}

func (d *deadline) set(at time.Time) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.setting++; d.timer != nil {
		d.timer.Stop()
	}
	if d.signal == nil || isClosed(d.signal) {
		d.signal = make(chan struct{})
	}
	if at.IsZero() {
		return
	}
	if time.Until(at) <= 0 {
		close(d.signal)
		return
	}
	setting := d.setting
	d.timer = time.AfterFunc(time.Until(at), func() {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		if d.setting == setting {
			close(d.signal)
		}
	})
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
