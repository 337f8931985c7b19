package node

import (
	"fmt"

	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/protocol/frame"
)

func (n *Node) openCapture() (err error) {
	if n.config.Capture == "" {
		return nil
	}
	if n.capture, err = capture.CreateLive(n.config.Capture, func(err error) { n.faults.set(captureFault, err) }); err != nil {
		return fmt.Errorf("capture: %w", err)
	}
	n.release = append(n.release, n.capture.Close)
	return nil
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
