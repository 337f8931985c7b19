package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var notInLabel = regexp.MustCompile(`[^a-z0-9]+`)

// Hosts returns lines for /etc/hosts. Each node is NAME.awdog and NAME, and the same for its host name.
func (r *Roster) Hosts() string {
	// A roster must not give a node a name that the machine uses for itself.
	taken := map[string]bool{"": true, "localhost": true, "ip6-localhost": true, "ip6-loopback": true}
	labels := make([][]string, len(r.Members))
	for i, m := range r.Members {
		label := hostLabel(m.Name)
		for base := strings.TrimPrefix(label+"-node", "-"); taken[label]; base = label {
			label = fmt.Sprintf("%s-%d", base, m.ID)
		}
		labels[i], taken[label] = []string{label}, true
	}
	for i, m := range r.Members {
		if label := hostLabel(m.HostName); !taken[label] {
			labels[i], taken[label] = append(labels[i], label), true
		}
	}
	var text strings.Builder
	for i, m := range r.Members {
		var names []string
		for _, label := range labels[i] {
			names = append(names, label+".awdog")
			// A resolver would read it as an address.
			if !numeric.MatchString(label) {
				names = append(names, label)
			}
		}
		for address := range slices.Values(r.Addresses(m.ID)) {
			fmt.Fprintf(&text, "%s\t%s\n", address.Addr(), strings.Join(names, " "))
		}
	}
	return text.String()
}

var numeric = regexp.MustCompile(`^([0-9]+|0x[0-9a-f]+)$`)

// hostLabel keeps what DNS allows in one label. Without dots, no name can stand in for another site's.
func hostLabel(name string) string {
	const longest = 48 // of the 63, which leaves room to tell two apart
	label := notInLabel.ReplaceAllString(strings.ToLower(name), "-")
	return strings.Trim(label[:min(len(label), longest)], "-")
}
