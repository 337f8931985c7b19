package node

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/awdog/internal/node/datagram"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/station"
)

// Flows go one way, so the replies to each node travel in a stream of their own.

const (
	// maxStreams is how many may leave a node, those of replies included. With the files, they
	// stay within the flows that relays keep for one lead.
	maxStreams = maxInlets + 2
	// replyIdle is the silence after which a stream of replies gives its place to another.
	replyIdle = 10 * time.Second
)

type replyKey struct {
	stream string
	to     frame.NodeID
}

// wayBack is how a reply travels. It may grow as old as the requests may.
type wayBack struct {
	replyKey
	maxAge time.Duration
}

// replyStream returns the stream for a reply, or nil if there is no room for another.
func (n *Node) replyStream(back wayBack) *outStream {
	now := time.Now()
	out := n.replies[back.replyKey]
	if out == nil || out.config.MaxAge != back.maxAge {
		n.endReplies(back.replyKey)
		if !n.makeRoomForReplies(now) {
			n.warnings.raise(now, eventHold, streamTopic, fmt.Sprintf(
				"replies are dropped, since a node sends at most %d streams, and its replies to each node count as one", maxStreams))
			return nil
		}
		out = &outStream{config: station.StreamConfig{
			Name: back.stream, Kind: envelope.Replies, Receivers: []frame.NodeID{back.to}, Delay: station.DefaultStreamDelay, MaxAge: back.maxAge,
		}}
		n.replies[back.replyKey] = out
	}
	out.usedAt = now
	return out
}

func (n *Node) makeRoomForReplies(now time.Time) bool {
	hasRoom := func() bool { return len(n.inlets)+len(n.replies) < maxStreams }
	for key, out := range n.replies {
		if !hasRoom() && now.Sub(out.usedAt) >= replyIdle {
			n.endReplies(key)
		}
	}
	return hasRoom()
}

func (n *Node) endReplies(key replyKey) {
	if out := n.replies[key]; out != nil && out.station == n.station {
		out.stream.Finish(n.now())
	}
	delete(n.replies, key)
}

func (n *Node) deliverReplies(in *incoming, label envelope.Envelope) error {
	s := n.inlets[label.Name]
	if s == nil || s.out.config.Kind != envelope.Requests || !slices.Contains(s.out.config.Receivers, in.from) {
		return errors.New("no stream of that name goes from here to that node, and takes replies")
	}
	return datagram.Unpack(in, label, n.expireDatagram, func(data []byte) error {
		if !s.port.Reply(data) {
			n.dropDatagram()
		}
		return nil
	})
}
