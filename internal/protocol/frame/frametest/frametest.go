// Package frametest takes frames apart for tests, and counts the checks of their signatures.
package frametest

import "example.com/awdog/internal/protocol/frame"

// Data returns a data frame or a probe, exact or not, or nil for any other bytes.
// A lean mix lacks its flow, its epoch, its generation and its digest, which take [DataIn].
func Data(format *frame.Format, wire []byte) *frame.Data {
	var heard frame.Heard
	if format.Parse(&heard, wire) != nil || heard.Class == frame.ControlFrame {
		return nil
	}
	data, _ := heard.Data()
	return data
}

// DataIn returns a data frame that may belong to a flow, with its whole header, or nil for any other bytes.
func DataIn(format *frame.Format, context frame.Context, wire []byte) *frame.Data {
	var heard frame.Heard
	if format.Parse(&heard, wire) != nil || heard.Class != frame.DataFrame || !heard.Expand(context) {
		return nil
	}
	data, _ := heard.Data()
	return data
}

// Control returns a control frame, or nil for any other bytes.
func Control(format *frame.Format, wire []byte) *frame.Control {
	var heard frame.Heard
	if format.Parse(&heard, wire) != nil {
		return nil
	}
	return heard.Control
}

// Notice returns the notice that fits in one part, and its origin, or nil for any other bytes.
func Notice(format *frame.Format, wire []byte) (frame.Notice, frame.NodeID) {
	control := Control(format, wire)
	if control == nil {
		return nil, 0
	}
	part, isPart := control.Message.(*frame.Part)
	if !isPart || part.Count > 1 {
		return nil, 0
	}
	notice, _ := frame.UnmarshalNotice(part.Chunk)
	return notice, control.Signer
}
