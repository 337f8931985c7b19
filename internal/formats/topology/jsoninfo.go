package topology

import "cmp"

type jsoninfoEdge struct {
	LastHop     scalar `json:"lastHopIP"`
	Destination scalar `json:"destinationIP"`
	LQ          scalar `json:"linkQuality"`
	NLQ         scalar `json:"neighborLinkQuality"`
	Cost        scalar `json:"tcEdgeCost"`
}

type jsoninfoAddress struct {
	IP scalar `json:"ipAddress"`
}

// jsoninfoInterfaces has its main address in IP or in Main, by olsrd's version.
type jsoninfoInterfaces struct {
	IP      scalar            `json:"ipAddress"`
	Main    jsoninfoAddress   `json:"main"`
	Aliases []jsoninfoAddress `json:"aliases"`
}

// readJsoninfo skips the list "links". The topology repeats it, and it names
// the reporting node by interface, which would split that node in several.
func readJsoninfo(b *builder, doc document) error {
	err := each(doc, "topology", func(e jsoninfoEdge) error {
		return olsrEdge{
			lastHop:     field{"lastHopIP", e.LastHop},
			destination: field{"destinationIP", e.Destination},
			lq:          field{"linkQuality", e.LQ},
			nlq:         field{"neighborLinkQuality", e.NLQ},
			cost:        field{"tcEdgeCost", e.Cost},
		}.add(b)
	})
	if err != nil || !doc.has("mid") {
		return err
	}
	return each(doc, "mid", func(n jsoninfoInterfaces) error {
		var addresses []scalar
		for _, a := range n.Aliases {
			addresses = append(addresses, a.IP)
		}
		return addInterfaces(b, cmp.Or(n.Main.IP, n.IP), addresses)
	})
}
