package audit

import (
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/protocol/frame"
)

// resultVersion is the version of a Result's JSON.
const resultVersion = 1

// Result is what a capture holds. docs/audit.md explains its JSON.
type Result struct {
	Version   int     `json:"version"`
	Frames    int     `json:"frames"`
	Damaged   int     `json:"damaged"`
	Snapped   int     `json:"snapped"`
	Seconds   float64 `json:"seconds"`
	Truncated bool    `json:"truncated"`
	Verified  bool    `json:"verified"` // against a roster

	Convicted []Finding `json:"convicted"`
	Suspected []Finding `json:"suspected"`
	Accused   []Finding `json:"accused"`

	Wifi     Wifi     `json:"wifi"`
	Awdog    Traffic  `json:"awdog"`
	Nodes    []*Node  `json:"nodes"`
	Warnings []string `json:"warnings"`
}

// Finding is something held against a node.
type Finding struct {
	Node     string  `json:"node"`
	By       string  `json:"by"` // "audit", or the node whose notice was overheard
	Evidence string  `json:"evidence"`
	Detail   string  `json:"detail"`
	Frame    int     `json:"frame"` // counted from 1, as in Wireshark
	Seconds  float64 `json:"seconds"`
	Proof    string  `json:"proof,omitempty"` // its file
}

// Wifi is what the 802.11 frames say about the card that captured them.
type Wifi struct {
	DeliversDamaged Delivery `json:"delivers_damaged"`
	capture.WifiCensus
}

// Delivery is whether a card hands over damaged frames.
type Delivery string

// The answers.
const (
	Delivers    Delivery = "yes"
	NoneSeen    Delivery = "none seen" // it drops them, or there were none
	Undecidable Delivery = "unknown"   // no frame could be checked
)

// Traffic counts awdog's frames. Each is data, a probe, control or unreadable.
type Traffic struct {
	Frames      int `json:"frames"`
	Data        int `json:"data"`
	Probes      int `json:"probes"`
	Control     int `json:"control"`
	Unreadable  int `json:"unreadable"`
	Damaged     int `json:"damaged"`     // by their own codes and digests, whatever the FCS says
	Unauthentic int `json:"unauthentic"` // readable, and not signed by the node of the roster that they name
	Unplanned   int `json:"unplanned"`   // lean data frames whose plan the capture lacks
}

// Node is what was heard of one signer.
type Node struct {
	Name    string       `json:"node"`
	ID      frame.NodeID `json:"id"`
	Frames  int          `json:"frames"`
	Mixes   int          `json:"mixes"`
	Checked int          `json:"checked"` // of the mixes
	Unheard int          `json:"unheard"` // mixes that cite a frame which was not heard

	Activity Activity `json:"-"` // for the timeline of a report
}
