package topology

import (
	"fmt"
	"strings"

	"example.com/awdog/internal/fileio/input"
)

// omission is a reason to leave something out: a noun phrase, in which "(s)"
// marks the plural, and why.
type omission struct{ what, why string }

var (
	vpnLinks       = omission{"VPN link(s)", "a tunnel cannot be overheard"}
	cableLinks     = omission{"cable or other link(s)", "only radio can be overheard"}
	offlineNodes   = omission{"offline node(s)", "listed, but given no links"}
	offlineLinks   = omission{"link(s) to an offline node", "nobody is there to hear"}
	unlistedLinks  = omission{"link(s) to a node that is not listed", "nothing is known about that end"}
	selfLinks      = omission{"link(s) from a node to itself", "a node is not its own neighbour"}
	deadLinks      = omission{"link(s) of quality 0 or infinite cost", "nothing gets through"}
	deadHalves     = omission{"direction(s) of quality 0", "the link works only the other way"}
	downLinks      = omission{"link(s) marked down", "nothing gets through"}
	hopCosts       = omission{"cost(s) with no measure of loss", "each such link is taken as perfect"}
	summaryRows    = omission{"row(s) without a sender or receiver", "no one link is described"}
	extraColumns   = omission{"extra column(s)", "only from, to, quality and ber are read"}
	commentedRows  = omission{"row(s) marked as a comment", "a name that starts with # or // needs quotes"}
	fillerRows     = omission{"row(s) without a channel", "the same link has rows that name one"}
	wrongPositions = omission{"position(s) that cannot be right", "not on Earth, or hundreds of kilometres from the node's neighbours"}

	sharedAddresses    = omission{"link(s) to an address that several nodes have", "the other end is not known"}
	undumpedNodes      = omission{"neighbour(s) whose own dump is missing", "only links to the nodes with a dump are known"}
	undumpedInterfaces = omission{"neighbour(s) whose own dump is missing", "each is taken for a node, though it may be " +
		"another node's second interface (hardifs_json or ip link in each dump tells)"}
)

func guessedNames(example string) omission {
	return omission{"name(s) not in UTF-8", "read as Windows-1252, which gives " + input.Quote(example) + "; if that is wrong, save the file as UTF-8"}
}

func (o omission) sentence(count int) string {
	ending := "s"
	if count == 1 {
		ending = ""
	}
	return fmt.Sprintf("%d %s: %s", count, strings.Replace(o.what, "(s)", ending, 1), o.why)
}
