package node

import "sync/atomic"

// Counters count from the node's start. Package metrics says what each means.
type Counters struct {
	FramesSent, BytesSent, FramesHeard, FramesDropped atomic.Int64
	FramesRefused                                     atomic.Int64
	TransfersSent, TransfersFailed, TransfersReceived atomic.Int64
	BytesReceived, DatagramsDropped, Challenges       atomic.Int64
	BytesHeard, DatagramsExpired                      atomic.Int64

	PacketsSent, PacketsReceived, PacketsDropped        atomic.Int64
	PacketsMalformed, PacketsUnroutable, PacketsForeign atomic.Int64
}

// Traffic is what has crossed a node's link since the node started.
type Traffic struct {
	FramesSent    int64 `json:"frames_sent"`
	BytesSent     int64 `json:"bytes_sent"`
	FramesHeard   int64 `json:"frames_heard"` // damaged ones too, and those meant for others
	BytesHeard    int64 `json:"bytes_heard"`
	BytesReceived int64 `json:"bytes_received"` // of files and streams, decoded for this node
}

// Packets is what has become of IP packets at a node since it started.
type Packets struct {
	Sent       int64 `json:"sent"`       // queued for the mesh
	Received   int64 `json:"received"`   // from the mesh, and allowed in
	Dropped    int64 `json:"dropped"`    // from a queue that was too long
	Malformed  int64 `json:"malformed"`  // no IP, or longer than the MTU
	Unroutable int64 `json:"unroutable"` // for nobody, or for a node with no path
	Foreign    int64 `json:"foreign"`    // with an address that the roster does not give to their sender or their receiver
}

func (c *Counters) packets() Packets {
	return Packets{
		Sent: c.PacketsSent.Load(), Received: c.PacketsReceived.Load(), Dropped: c.PacketsDropped.Load(),
		Malformed: c.PacketsMalformed.Load(), Unroutable: c.PacketsUnroutable.Load(), Foreign: c.PacketsForeign.Load(),
	}
}

func (c *Counters) traffic() Traffic {
	return Traffic{
		FramesSent: c.FramesSent.Load(), BytesSent: c.BytesSent.Load(),
		FramesHeard: c.FramesHeard.Load(), BytesHeard: c.BytesHeard.Load(), BytesReceived: c.BytesReceived.Load(),
	}
}
