package sim

// ResultVersion is the version of a Result's JSON.
const ResultVersion = 1

// Result is what happened in a run. docs/simulate.md explains its JSON.
type Result struct {
	Version int    `json:"version"`
	Seed    uint64 `json:"seed"`
	Defence string `json:"defence"`
	Noise   string `json:"noise"`
	Frames  int    `json:"frames"` // their version
	Medium  string `json:"medium"`
	Bitrate int64  `json:"bitrate,omitempty"` // of the shared medium

	Intact     bool    `json:"intact"`
	Reason     string  `json:"reason,omitempty"` // why not
	Bytes      int64   `json:"bytes"`            // that the sources had to send
	WrongBytes int64   `json:"wrong_bytes"`
	Seconds    float64 `json:"seconds"` // until the last delivery

	AirBytes          int64 `json:"air_bytes"`
	ControlAirBytes   int64 `json:"control_air_bytes"`
	AdversaryAirBytes int64 `json:"adversary_air_bytes"`
	RoutingAirBytes   int64 `json:"routing_air_bytes"` // that plain routing needs for the same data, unattacked
	Collisions        int64 `json:"collisions"`        // one for each node that lost a frame to another

	Forwarders []string  `json:"forwarders"`
	Convicted  []Verdict `json:"convicted"`
	Avoided    []Verdict `json:"avoided"`
	Suspects   []Suspect `json:"suspects"`
	Watched    int       `json:"watched"`
	Watches    []Watch   `json:"watches"`
	Challenges int       `json:"challenges"`

	Adversaries []Culprit      `json:"adversaries"`
	Deliveries  []Delivery     `json:"deliveries"`
	Streams     []StreamResult `json:"streams,omitempty"`
	Plans       []Plan         `json:"plans"`

	labelledReason string // Reason with host names
}

// Verdict is the first conviction of a node, or the first time that one was avoided.
type Verdict struct {
	Node           string  `json:"node"`
	By             string  `json:"by"`
	Evidence       string  `json:"evidence"`
	Detail         string  `json:"detail"` // the same in words
	PollutedFrames int     `json:"polluted_frames"`
	Seconds        float64 `json:"seconds"`
	KnownTo        int     `json:"known_to"` // honest nodes that hold it at the end
}

// Suspect is a link that an honest node, at the end, holds to have lost far more data than its quality explains.
type Suspect struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Detail string `json:"detail"`
}

// Watch is how many of a relay's frames one watcher checked.
type Watch struct {
	Watcher string `json:"watcher"`
	Relay   string `json:"relay"`
	Frames  int    `json:"frames"`
}

// Culprit is an adversary, and what it did.
type Culprit struct {
	Node           string   `json:"node"`
	Kinds          []string `json:"kinds"`
	PollutedFrames int      `json:"polluted_frames"`
}

// Delivery is the fate of one source's data at one receiver.
type Delivery struct {
	Flow       int    `json:"flow"`
	From       string `json:"from"`
	To         string `json:"to"`
	Intact     bool   `json:"intact"`
	RightBytes int64  `json:"right_bytes"`
	WrongBytes int64  `json:"wrong_bytes"`
}

// Plan is one choice of forwarders for a flow.
type Plan struct {
	Flow    int        `json:"flow"`
	Seconds float64    `json:"seconds"`
	Cause   string     `json:"cause"`
	Mode    string     `json:"mode"`
	Paths   [][]string `json:"paths"`  // the best one from each source to each receiver
	Beside  []string   `json:"beside"` // the other members
}
