package node

import "sync/atomic"

// Counters count from the node's start. Package metrics says what each means.
type Counters struct {
	FramesSent, BytesSent, FramesHeard, FramesDropped atomic.Int64
	FramesRefused                                     atomic.Int64
	TransfersSent, TransfersFailed, TransfersReceived atomic.Int64
	BytesReceived, DatagramsDropped, Challenges       atomic.Int64
	BytesHeard, DatagramsExpired                      atomic.Int64
}

// Traffic is what has crossed a node's link since the node started.
type Traffic struct {
	FramesSent    int64 `json:"frames_sent"`
	BytesSent     int64 `json:"bytes_sent"`
	FramesHeard   int64 `json:"frames_heard"` // damaged ones too, and those meant for others
	BytesHeard    int64 `json:"bytes_heard"`
	BytesReceived int64 `json:"bytes_received"` // of files and streams, decoded for this node
}

func (c *Counters) traffic() Traffic {
	return Traffic{
		FramesSent: c.FramesSent.Load(), BytesSent: c.BytesSent.Load(),
		FramesHeard: c.FramesHeard.Load(), BytesHeard: c.BytesHeard.Load(), BytesReceived: c.BytesReceived.Load(),
	}
}
