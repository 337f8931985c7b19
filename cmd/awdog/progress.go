package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error. It appears only on a terminal, and only once a run has proved long.
type progress struct {
	bar *progressbar.ProgressBar
}

// lateTerminal drops what is written before its time. The bar behind it runs from the start, so that its rate is right.
type lateTerminal time.Time

func (showAt lateTerminal) Write(p []byte) (int, error) {
	if time.Now().Before(time.Time(showAt)) {
		return len(p), nil
	}
	return os.Stderr.Write(p)
}

func newProgress(total int64, inBytes bool) *progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	if total == 0 {
		total = -1 // from a pipe, so unknown
	}
	return &progress{progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(lateTerminal(time.Now().Add(2*time.Second))),
		progressbar.OptionShowBytes(inBytes),
		progressbar.OptionShowCount(),
		progressbar.OptionSetWidth(24),
		progressbar.OptionSetSpinnerChangeInterval(0), // no goroutine that draws after the end
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// add may be called from several goroutines.
func (p *progress) add(count int) {
	if p != nil {
		_ = p.bar.Add(count) // a terminal that cannot be written to is no reason to stop
	}
}

func (p *progress) finish() {
	if p != nil {
		_ = p.bar.Clear()
	}
}

func showBytes(total int64) (show func(done int64), finish func()) {
	p := newProgress(total, true)
	if p == nil {
		return nil, p.finish
	}
	var shown int64
	return func(done int64) {
		_ = p.bar.Add64(done - shown) // a terminal that cannot be written to is no reason to stop
		shown = done
	}, p.finish
}

type countingReader struct {
	io.Reader
	bar *progress
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.bar.add(n)
	return n, err
}
