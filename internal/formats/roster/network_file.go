package roster

import (
	"fmt"
	"net/netip"
	"strings"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/fileio/yamlfile"
)

func readPrefix(prefix *netip.Prefix) func(yamlfile.Value) {
	return yamlfile.Scalar(func(text string) (err error) {
		*prefix, err = ParsePrefix(text)
		return err
	})
}

func readGroup(g *Group) func(yamlfile.Value) {
	return func(v yamlfile.Value) {
		v.Fields(
			yamlfile.Field{Key: "address", Required: true, Read: yamlfile.Scalar(func(text string) (err error) {
				g.Address, err = netip.ParseAddr(text)
				if err != nil || !g.Address.IsMulticast() || g.Address.Is4In6() || g.Address.Zone() != "" {
					return fmt.Errorf("%s is not a multicast address such as 239.1.1.1 or ff05::1:1", input.Quote(text))
				}
				return nil
			})},
			yamlfile.Field{Key: "members", Required: true, Read: yamlfile.Each(&g.Members, yamlfile.Text)},
		)
	}
}

// appendNetwork adds the keys of the roster's top level that are about IP.
func (r *Roster) appendNetwork(text []byte) []byte {
	if len(r.Prefixes) > 0 {
		text = fmt.Appendf(text, "ip: %s\n", flowList(r.Prefixes))
	}
	if len(r.Groups) > 0 {
		text = append(text, "groups:\n"...)
	}
	for _, g := range r.Groups {
		text = fmt.Appendf(text, "  - {address: %q, members: %s}\n", g.Address, flowList(g.Members))
	}
	return text
}

func flowList[T string | netip.Prefix](items []T) string {
	var quoted []string
	for _, item := range items {
		quoted = append(quoted, yamlfile.Quote(fmt.Sprint(item)))
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
