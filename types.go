package awdog

import "example.com/awdog/internal/node"

// The fields of these types are documented where they are declared:
//
//	go doc example.com/awdog/internal/node.Config

// Config describes a node. It needs the paths Roster, Key and State, and a Medium, a Link
// or several Links. Files that arrive go to the directory Inbox, or to the function Receive. The other
// fields match the keys of a node's file, and their zero values are the defaults.
type Config = node.Config

// LoadConfig reads a node's YAML file, as awdog init writes it. Paths in the file
// are relative to its own directory.
func LoadConfig(path string) (Config, error) { return node.LoadConfig(path) }

// Stream carries UDP datagrams from a port at one node to an address at others, whole and
// in order. It has the same Name at both ends, Listen and To at the sending node, and Deliver
// at the receiving ones. With Replies at both ends, answers come back to the sender's address.
type Stream = node.Stream

// Transfer is data on its way in, with the sender's From, Name and Size. Reading gives only bytes
// that the sender signed, in order, and [io.EOF] only after the last. A slow reader slows the sender.
type Transfer = node.Transfer

// MaxFrame is the length of the longest frame, in bytes.
const MaxFrame = node.MaxFrame

// Link is a broadcast medium, which may lose, damage, repeat and reorder frames:
//
//	Send(frame []byte) error                  // offers a frame to all neighbours, and does not keep it
//	Receive(buffer []byte) (n int, err error) // waits for a frame, and returns damaged ones too
//	Close() error                             // makes a waiting Send or Receive return
//
// One goroutine calls Send while another calls Receive. After an error the node logs it and tries again.
type Link = node.Link

// LinkConfig is one of several links that a node uses at once: a Medium with its Bitrate, or a Link.
type LinkConfig = node.LinkConfig

// Medium chooses one of the links that come with awdog, by its Kind, Interface and Address.
type Medium = node.Medium

// MediumKind is a sort of link.
type MediumKind = node.MediumKind

// The kinds of medium.
const (
	Air   = node.Air   // the process that awdog air runs
	UDP   = node.UDP   // multicast or broadcast on an interface
	Radio = node.Radio // raw 802.11 on a Linux interface in monitor mode
)

// Status is a node's view of the mesh. Its JSON is what awdog status --json prints.
type Status = node.Status

// Neighbour is a node that hears this one, and is heard by it.
type Neighbour = node.Neighbour

// Member is a node of the roster.
type Member = node.Member

// MeshLink is one direction of a link between any two nodes.
type MeshLink = node.MeshLink

// Traffic is what has crossed a node's link since the node started.
type Traffic = node.Traffic

// Packets is what has become of IP packets at a node since it started.
type Packets = node.Packets

// Flow is a transfer or a stream that this node takes part in, or lately did.
type Flow = node.Flow

// Verdict is what a node holds against another.
type Verdict = node.Verdict

// Suspect is a link that lost far more data than its measured quality explains. It is never a conviction.
type Suspect = node.Suspect
