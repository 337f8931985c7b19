package node

import "sync/atomic"

// Counters count from the node's start. Package metrics says what each means.
type Counters struct {
	FramesSent, BytesSent, FramesHeard, FramesDropped atomic.Int64
	FramesRefused                                     atomic.Int64
	TransfersSent, TransfersFailed, TransfersReceived atomic.Int64
	BytesReceived, DatagramsDropped, Challenges       atomic.Int64
}
