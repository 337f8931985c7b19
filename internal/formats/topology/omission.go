package topology

import (
	"fmt"
	"strings"
)

// omission is a reason to leave something out: a noun phrase, in which "(s)"
// marks the plural, and why.
type omission struct{ what, why string }

var (
	vpnLinks      = omission{"VPN link(s)", "a tunnel cannot be overheard"}
	cableLinks    = omission{"cable or other link(s)", "only radio can be overheard"}
	offlineNodes  = omission{"offline node(s)", "listed, but given no links"}
	offlineLinks  = omission{"link(s) to an offline node", "nobody is there to hear"}
	unlistedLinks = omission{"link(s) to a node that is not listed", "nothing is known about that end"}
	selfLinks     = omission{"link(s) from a node to itself", "a node is not its own neighbour"}
	deadLinks     = omission{"link(s) of quality 0 or infinite cost", "nothing gets through"}
	deadHalves    = omission{"direction(s) of quality 0", "the link works only the other way"}
	downLinks     = omission{"link(s) marked down", "nothing gets through"}
	hopCosts      = omission{"cost(s) with no measure of loss", "each such link is taken as perfect"}
	summaryRows   = omission{"row(s) without a sender or receiver", "no one link is described"}
	extraColumns  = omission{"extra column(s)", "only from, to, quality and ber are read"}
)

func (o omission) sentence(count int) string {
	ending := "s"
	if count == 1 {
		ending = ""
	}
	return fmt.Sprintf("%d %s: %s", count, strings.Replace(o.what, "(s)", ending, 1), o.why)
}
