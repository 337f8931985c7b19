package engine

// Window is how many generations a source may have in flight. All nodes must agree on it.
const Window = 8

// Tuning. Nodes can differ in these and still talk. Times are in slots.
const (
	minPatience    = 8
	maxPatience    = 40
	ratingHalfLife = 1 << 20

	// Forwarding.
	quietFrames    = 12  // upstream frames missed in a row that mean a burst is over
	maxQuiet       = 400 // however bad the link
	exchangeCost   = 0.3 // of a poll and its status, in data frames
	pollsPerTry    = 10  // a child gets this many times the polls that should reach it
	fruitlessLimit = 20  // frames that should have arrived, with no word of it, before a node rests
	repeatLimit    = 30  // statuses that should have arrived, before a node stops repeating one

	// Leading.
	deadlineBase      = 1024
	deadlinePerETX    = 256
	deadlinePerMember = 8   // times the longest patience
	maxSetbacks       = 48  // in a row without progress, before a flow is given up
	maxRetries        = 4   // the same, for a defence with nothing to fall back on
	pathRetries       = 100 // within the grace
	graces            = 4   // without progress, before a live flow is given up though it has a path
	plainAfterStalls  = 3
	firstProbation    = 4 // generations without a setback, before a flow spreads out again
	disputeDepth      = 6 // disputes within one plan that the lead tries both ways

	// Challenges.
	answerTries  = 48 // exchanges that a relay has for its answer
	answerBurst  = 8  // challenges from one node that a relay answers in a row
	answerRefill = 4096

	// Gossip.
	rumourDelay       = 256 // and four times as long in each further ring
	maxRing           = 3
	rumourPersistence = 4 // a neighbour misses all the rumours of one node with probability e^-4
	maxBrokenOffers   = 3

	// Memory.
	maxFlows        = 256
	maxFlowsPerLead = 16
	maxEndedKept    = 2
	maxEarly        = 64
	maxOverheard    = 512  // frames of one generation
	maxUnscreened   = 256  // the same
	maxSent         = 8192 // the same
	maxCarried      = 2048 // the same, from one plan into the next
)
