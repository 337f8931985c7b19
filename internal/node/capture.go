package node

import (
	"fmt"
	"sync/atomic"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/protocol/frame"
)

// recording is a capture file, which a node that is restarted in the same process goes on with.
type recording struct {
	*capture.Live
	failure atomic.Pointer[error]
	users   atomic.Int32
}

// share keeps the file open until the function that it returns is called.
func (r *recording) share() (release func() error) {
	r.users.Add(1)
	return func() error {
		if r.users.Add(-1) > 0 {
			return nil
		}
		return r.Close()
	}
}

func (n *Node) openCapture() (err error) {
	if n.config.Capture == "" {
		return nil
	}
	if n.capture == nil {
		r := new(recording)
		if r.Live, err = capture.CreateLive(n.config.Capture, func(err error) { r.failure.Store(&err) }); err != nil {
			return fmt.Errorf("capture: %w", err)
		}
		n.capture = r
	}
	n.release = append(n.release, n.capture.share())
	return nil
}

func (n *Node) checkCapture() {
	if n.capture == nil {
		return
	}
	if failure := n.capture.failure.Load(); failure != nil {
		n.faults.set(captureFault, *failure)
	}
}

func (n *Node) record(wire []byte) {
	if n.capture != nil {
		n.capture.Record(wire, !intact(n.format, wire))
	}
}

// intact reports whether a frame is as some node encoded it, since a Link does not say.
func intact(format *frame.Format, wire []byte) bool {
	var heard frame.Heard
	return format.Parse(&heard, wire) == nil && heard.Undamaged()
}
