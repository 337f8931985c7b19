package capture

import (
	"bufio"
	"errors"
	"os"
	"sync"
	"time"
)

const flushAfter = 100 * time.Millisecond

// Live is a capture file that can be read while it grows. It is safe for concurrent use.
// If a write fails, as on a full disk, it says so once and records no more.
type Live struct {
	mutex   sync.Mutex
	file    *os.File
	buffer  *bufio.Writer
	writer  *Writer
	flusher *time.Timer
	waiting bool // the flusher is set
	stopped bool
	failed  func(error)
}

// CreateLive starts a capture file.
func CreateLive(path string, failed func(error)) (*Live, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	l := &Live{file: file, buffer: bufio.NewWriterSize(file, 1<<16), failed: failed}
	if l.writer, err = NewWriter(l.buffer); err == nil {
		err = l.buffer.Flush()
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return l, nil
}

// Record adds a frame of this moment.
func (l *Live) Record(wire []byte, damaged bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.stopped {
		return
	}
	// Only whole frames reach the file, so that a reader never meets half of one.
	if l.buffer.Available() < 2*len(wire)+256 {
		l.note(l.buffer.Flush())
	}
	l.note(l.writer.Write(time.Now(), wire, damaged))
	if !l.waiting {
		l.waiting, l.flusher = true, time.AfterFunc(flushAfter, l.flush)
	}
}

func (l *Live) flush() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.waiting = false; !l.stopped {
		l.note(l.buffer.Flush())
	}
}

func (l *Live) note(err error) {
	if err != nil && !l.stopped {
		l.stopped = true
		l.failed(err)
	}
}

// Close writes the rest, and returns the first error that the capture met.
func (l *Live) Close() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.stopped = true; l.flusher != nil {
		l.flusher.Stop()
	}
	return errors.Join(l.buffer.Flush(), l.file.Close())
}
