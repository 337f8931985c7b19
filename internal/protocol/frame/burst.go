package frame

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"slices"
)

// This file lets the mixes of a burst share one signature. Their headers are the leaves of a Merkle
// tree, whose root is signed. Each frame carries its own path, so it is a proof without the others.

const (
	maxDepth = 4
	// MaxBurst is how many frames can share a signature.
	MaxBurst = 1 << maxDepth
	// payloadForEach is how many bytes of payload pay for a byte of a path. It keeps the cost within 4% of the air.
	payloadForEach = 25
)

// treeHash is a node of a burst's tree. Each is hashed with the burst's nonce and its own place,
// so a try at a forgery counts against one node only, and a collision cannot be prepared.
type treeHash [10]byte

// BurstNonce is random and new for each burst. Nobody may be able to guess it.
type BurstNonce [4]byte

// Path leads from a header to the root that its sender signed. It is zero for a header that is signed alone.
type Path struct {
	place    uint8 // the root is at 1, and the children of p are at 2p and 2p+1
	nonce    BurstNonce
	siblings [maxDepth]treeHash // from the leaf's up
}

// InBurst reports whether the header shares its signature with others.
func (h *Header) InBurst() bool { return h.Path.place != 0 }

func (p *Path) depth() int { return bits.Len8(p.place) - 1 }

func (p *Path) layout(c *codec) {
	number(c, &p.place, 1)
	if c.require(p.place >= 2 && p.place < 2*MaxBurst); c.failed {
		return
	}
	c.bytes(p.nonce[:])
	for i := range p.depth() {
		c.bytes(p.siblings[i][:])
	}
}

// pathCost returns what a path adds to a lean mix: the kind, the place, the nonce and the siblings.
func pathCost(depth int) int {
	if depth == 0 {
		return 0
	}
	return 2 + len(BurstNonce{}) + depth*len(treeHash{})
}

// deepestPath returns the depth of the longest path that a payload can pay for, if the path takes its room from that.
func deepestPath(payload int) int {
	depth := maxDepth
	for depth > 0 && (payloadForEach+1)*pathCost(depth) > payload {
		depth--
	}
	return depth
}

// BurstLimit returns how many frames may share a signature with this one, itself included.
// Its path has to fit the frame, and to be worth its air.
func (f *Format) BurstLimit(d *Data) int {
	payload := len(bytes.TrimRight(d.Packet.Payload(), "\x00"))
	room := f.PayloadSize() - payload + (maxInputs2-len(d.Inputs))*citationSize
	depth := f.pathDepth
	for depth > 0 && pathCost(depth) > min(room, payload/payloadForEach) {
		depth--
	}
	return 1 << depth
}

// SignBurst gives one signature to at most [MaxBurst] headers of version 2, which have one sender and one round.
// A single header is signed alone.
func SignBurst(sender Identity, nonce BurstNonce, headers []*Header) {
	if len(headers) == 1 {
		headers[0].Sign(sender)
		return
	}
	// A place with no header under it stays zero.
	var tree [2 * MaxBurst]treeHash
	first, depth := headers[0], bits.Len(uint(len(headers)-1))
	for i, h := range headers {
		h.Path = Path{place: uint8(1<<depth + i), nonce: nonce}
		tree[h.Path.place] = h.leaf()
	}
	last := headers[len(headers)-1].Path.place
	for level := 1; level <= depth; level++ {
		for place := first.Path.place >> level; place <= last>>level; place++ {
			tree[place] = first.inner(place, &tree[2*place], &tree[2*place+1])
		}
	}
	s := newScratch()
	defer s.release()
	signature := sender.sign(first.appendRoot(s.buf, tree[1]))
	for _, h := range headers {
		h.Signature = signature
		for level := range depth {
			h.Path.siblings[level] = tree[h.Path.place>>level^1]
		}
	}
}

// appendBurst appends what tells the header's burst from all others.
func (h *Header) appendBurst(text []byte) []byte {
	text = append(binary.BigEndian.AppendUint16(text, uint16(h.Sender)), h.Flow[:]...)
	text = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(text, h.Epoch), h.Generation)
	return append(text, h.Path.nonce[:]...)
}

// leaf hashes all that the header would have signed alone.
func (h *Header) leaf() treeHash {
	s := newScratch()
	defer s.release()
	s.buf = append(h.appendBurst(append(s.buf, "awdog leaf\x00"...)), h.Path.place)
	h.claimsLayout(&s.codec, new(bool))
	sum := sha256.Sum256(s.buf)
	return treeHash(sum[:])
}

func (h *Header) inner(place uint8, left, right *treeHash) treeHash {
	var room [sha256.BlockSize]byte
	text := append(h.appendBurst(append(room[:0], "awdog node\x00"...)), place)
	sum := sha256.Sum256(append(append(text, left[:]...), right[:]...))
	return treeHash(sum[:])
}

// appendRoot appends the signed bytes. Their kind keeps them from passing for a header or a message.
func (h *Header) appendRoot(text []byte, root treeHash) []byte {
	return append(h.appendBurst(append(text, 2, byte(kindBurst))), root[:]...)
}

// root follows the header's path.
func (h *Header) root() treeHash {
	node, place := h.leaf(), h.Path.place
	for level := range h.Path.depth() {
		left, right := &node, &h.Path.siblings[level]
		if place%2 == 1 {
			left, right = right, left
		}
		place /= 2
		node = h.inner(place, left, right)
	}
	return node
}

// signedRoot has the signature too. A relay that took a known root under any
// signature would cite a frame that its children find to be made up.
type signedRoot struct {
	root      treeHash
	nonce     BurstNonce
	sender    NodeID
	round     Round
	signature Signature
}

// Roots remembers the latest bursts whose signatures were good, so that each is verified once. The zero value is ready.
type Roots struct {
	known []signedRoot // the newest first
}

// maxRoots is for bursts that arrive interleaved, from all the neighbours that send at one time.
const maxRoots = 16

// Authentic is [Header.Authentic].
func (r *Roots) Authentic(h *Header, roster Roster) bool {
	if !h.InBurst() {
		return h.Authentic(roster)
	}
	signed := signedRoot{h.root(), h.Path.nonce, h.Sender, h.Round, h.Signature}
	if slices.Contains(r.known, signed) {
		return true
	}
	if !h.Authentic(roster) {
		return false
	}
	r.known = slices.Insert(r.known[:min(len(r.known), maxRoots-1)], 0, signed)
	return true
}
