package report

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/awdog/internal/tools/audit"
)

// findingKind is how much stands against a node.
type findingKind string

const (
	kindConvicted findingKind = "convicted"
	kindSuspected findingKind = "suspected"
	kindAccused   findingKind = "accused"
)

var gravestFirst = []findingKind{kindConvicted, kindSuspected, kindAccused}

type finding struct {
	kind    findingKind
	seconds float64
}

// auditedNode is what was heard of a node, and the first finding of each kind against it, the gravest first.
type auditedNode struct {
	audit.Node
	findings []finding
}

func (n *auditedNode) convicted() bool { return n.rank() == 0 }

// rank is lower for a graver finding.
func (n *auditedNode) rank() int {
	if len(n.findings) == 0 {
		return len(gravestFirst)
	}
	return slices.Index(gravestFirst, n.findings[0].kind)
}

func (n *auditedNode) verdict() string {
	if len(n.findings) == 0 {
		return "none"
	}
	return fmt.Sprintf("%s at %s", n.findings[0].kind, clock(n.findings[0].seconds))
}

// auditedNodes returns the nodes with the gravest findings first, and then the busiest.
// An overheard proof can convict a node that was itself never heard, so that one is listed too.
func auditedNodes(result *audit.Result) (nodes []*auditedNode) {
	byName := make(map[string]*auditedNode)
	add := func(n audit.Node) {
		byName[n.Name] = &auditedNode{Node: n}
		nodes = append(nodes, byName[n.Name])
	}
	for _, n := range result.Nodes {
		add(*n)
	}
	for i, findings := range [][]audit.Finding{result.Convicted, result.Suspected, result.Accused} {
		for _, f := range findings {
			if byName[f.Node] == nil {
				add(audit.Node{Name: f.Node})
			}
			n, kind := byName[f.Node], gravestFirst[i]
			if !slices.ContainsFunc(n.findings, func(old finding) bool { return old.kind == kind }) {
				n.findings = append(n.findings, finding{kind, f.Seconds})
			}
		}
	}
	slices.SortStableFunc(nodes, func(a, b *auditedNode) int { return cmp.Or(a.rank()-b.rank(), b.Frames-a.Frames) })
	return nodes
}
