package topology

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"

	"example.com/awdog/internal/fileio/input"
)

// radioType matches "wifi", and the types that also name a band, such as "wifi24" and "wifi5".
var radioType = regexp.MustCompile(`(?i)^\s*(wifi|wlan|wireless)([-_ ]?[0-9][0-9.]* ?(g|ghz|e)?)?\s*$`)

type meshviewerNode struct {
	ID       scalar          `json:"node_id"`
	Hostname scalar          `json:"hostname"`
	Online   scalar          `json:"is_online"`
	Location json.RawMessage `json:"location"`
}

type meshviewerLink struct {
	Type     scalar `json:"type"`
	Source   scalar `json:"source"`
	Target   scalar `json:"target"`
	SourceTQ scalar `json:"source_tq"`
	TargetTQ scalar `json:"target_tq"`
}

func readMeshviewer(b *builder, doc document) error {
	online := map[int]bool{}
	err := each(doc, "nodes", func(n meshviewerNode) error {
		node, err := b.named(field{"node_id", n.ID})
		if err != nil {
			return err
		}
		up, err := n.isOnline()
		online[node] = online[node] || up
		b.locate(node, n.Location)
		return cmp.Or(err, b.setHostName(node, n.Hostname))
	}, "hostname", "is_online")
	if err != nil {
		return err
	}
	for _, up := range online {
		if !up {
			b.leftOut[offlineNodes]++
		}
	}
	return each(doc, "links", func(l meshviewerLink) error { return l.add(b, online) })
}

func (n meshviewerNode) isOnline() (bool, error) {
	switch {
	case n.Online.is("", "true", "1"):
		return true, nil
	case n.Online.is("false", "0"):
		return false, nil
	}
	return false, fmt.Errorf("is_online must be true or false, not %s", input.Quote(string(n.Online)))
}

func (l meshviewerLink) add(b *builder, online map[int]bool) error {
	if err := required(field{"source", l.Source}, field{"target", l.Target}, field{"type", l.Type}); err != nil {
		return err
	}
	switch {
	case l.Type.is("vpn"):
		b.leftOut[vpnLinks]++
		return nil
	case radioType.MatchString(string(l.Type)):
	case input.Misspelt(string(l.Type), "wifi"):
		return fmt.Errorf(`unknown type %s (did you mean "wifi"?)`, input.Quote(string(l.Type)))
	default:
		b.leftOut[cableLinks]++
		return nil
	}
	forward, forwardErr := rate("source_tq", string(l.SourceTQ), 1)
	reverse, reverseErr := rate("target_tq", string(l.TargetTQ), 1)
	if err := cmp.Or(forwardErr, reverseErr); err != nil {
		return err
	}
	d, ok := b.listed(string(l.Source), string(l.Target))
	if !ok {
		return nil
	}
	if !online[d.from] || !online[d.to] {
		b.leftOut[offlineLinks]++
		return nil
	}
	return b.measured(d, forward, reverse)
}
