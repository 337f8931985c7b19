package topology

// MaxNodes is the most nodes that a mesh may have.
const MaxNodes = 1 << 16

const (
	maxBytes     = 64 << 20 // after unpacking
	maxLinks     = 1 << 20  // each direction counts
	maxAliases   = 1 << 19
	maxNameBytes = 255
	maxLineBytes = 1 << 16 // in the formats that are tables
	maxDepth     = 64
	maxListItems = 1 << 20
	maxTitleRows = 100
)
