package awdog

import (
	"bytes"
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
	if !frame.IsData(wire) {
		control, err := format.DecodeControl(wire)
		return err == nil && bytes.Equal(format.EncodeControl(control), wire)
	}
	header, _, err := format.DecodeHeader(wire)
	if err != nil {
		return false
	}
	packet, exact := format.DecodePacket(wire, header)
	return exact && bytes.Equal(format.Encode(&frame.Data{Header: *header, Packet: packet}), wire)
}
