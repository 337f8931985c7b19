package awdog

import (
	"context"
	"io"
	"net"

	"example.com/awdog/internal/node"
	"example.com/awdog/internal/node/metrics"
)

var (
	// ErrNotRunning means that the node has stopped, or that a [Client] found none.
	ErrNotRunning = node.ErrNotRunning
	// ErrNotDelivered means that some receiver has not confirmed the data. The error's text says which, and why.
	ErrNotDelivered = node.ErrNotDelivered
)

// Node is a running node. Its methods are safe for concurrent use.
type Node struct{ live *node.Node }

// Start runs a node until it is closed.
func Start(config Config) (*Node, error) {
	live, err := node.Start(config, metrics.Serve)
	if err != nil {
		return nil, err
	}
	return &Node{live}, nil
}

// Name returns the node's name in the roster.
func (n *Node) Name() string { return n.live.Name() }

// Send carries data to up to 16 other nodes, and returns nil once all of them have
// confirmed it. An inbox stores it under name, which has 1 to 255 bytes.
//
// If Send fails, no receiver keeps a part of the data, but one may have all of it.
// It may then return while a Read of data is still under way.
func (n *Node) Send(ctx context.Context, name string, data io.Reader, to ...string) error {
	return n.live.Send(ctx, name, data, to...)
}

// Resume is Send, but an inbox keeps the part that it has if the transfer fails. A later call with
// the same name, and the data from its start, skips what all receivers kept, as far as that is
// unchanged. It returns how many bytes it skipped.
func (n *Node) Resume(ctx context.Context, name string, data io.Reader, to ...string) (skipped int64, err error) {
	return n.live.Resume(ctx, name, data, to...)
}

// ListenPacket opens a UDP port at the node's IP addresses in the mesh. It needs no interface and no
// rights. Port 0 picks a free one. The other end may be such a port, or any program behind a node with Tun.
//
// Addresses are [*net.UDPAddr], and a datagram has at most 1,452 bytes. It is encrypted, and
// its source address is vouched for by the roster. It may be lost when the mesh is overloaded.
func (n *Node) ListenPacket(port uint16) (net.PacketConn, error) { return n.live.ListenPacket(port) }

// Resolve returns the address in the mesh of a port at the node with a name.
func (n *Node) Resolve(name string, port uint16) (*net.UDPAddr, error) {
	return n.live.Resolve(name, port)
}

// Status returns what the node knows now.
func (n *Node) Status(ctx context.Context) (Status, error) { return n.live.Status(ctx) }

// Pardon lifts what this node holds against another, after that one was repaired.
// Only new misbehaviour convicts it here again. Other nodes keep their own verdicts.
func (n *Node) Pardon(ctx context.Context, name string) error { return n.live.Pardon(ctx, name) }

// Close stops the node, and waits until it has. Transfers under way fail.
// It waits for the configuration's Receive too, so that must not call it.
func (n *Node) Close() error { return n.live.Close() }
