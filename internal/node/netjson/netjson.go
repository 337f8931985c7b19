// Package netjson writes a node's view of the mesh as a NetJSON NetworkGraph (netjson.org).
package netjson

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"example.com/awdog/internal/node"
)

type graph struct {
	Type     string      `json:"type"`
	Protocol string      `json:"protocol"`
	Version  string      `json:"version"`
	Metric   string      `json:"metric"`
	RouterID string      `json:"router_id"`
	Nodes    []graphNode `json:"nodes"`
	Links    []graphLink `json:"links"`
}

type graphNode struct {
	ID         string         `json:"id"`
	Label      string         `json:"label"`
	Properties nodeProperties `json:"properties"`
}

type nodeProperties struct {
	Reachable bool   `json:"reachable"`
	Verdict   string `json:"verdict,omitempty"`
}

type graphLink struct {
	Source     string         `json:"source"`
	Target     string         `json:"target"`
	Cost       float64        `json:"cost"`
	Properties linkProperties `json:"properties"`
}

// linkProperties keeps what ETX loses: how the loss is split between the two directions.
type linkProperties struct {
	Quality float64 `json:"quality"`
}

// Write writes the graph, with a link for each direction.
func Write(w io.Writer, status node.Status) error {
	if status.Nodes == nil {
		return errors.New("the running node does not tell its links; restart it with this version")
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(graph{
		Type: "NetworkGraph", Protocol: "awdog", Version: strconv.Itoa(max(status.Frames, 1)), Metric: "ETX", RouterID: status.Node,
		Nodes: nodes(status), Links: links(status),
	})
	if err != nil {
		return fmt.Errorf("cannot print the graph: %w", err)
	}
	return nil
}

func nodes(status node.Status) []graphNode {
	known := map[string]nodeProperties{status.Node: {Reachable: true}}
	for _, name := range status.Reachable {
		known[name] = nodeProperties{Reachable: true}
	}
	for _, v := range status.Avoided {
		known[v.Node] = nodeProperties{Reachable: known[v.Node].Reachable, Verdict: "avoided"}
	}
	for _, v := range status.Convicted {
		known[v.Node] = nodeProperties{Verdict: "convicted"}
	}
	nodes := make([]graphNode, len(status.Nodes))
	for i, member := range status.Nodes {
		nodes[i] = graphNode{ID: member.Node, Label: cmp.Or(member.HostName, member.Node), Properties: known[member.Node]}
	}
	return nodes
}

// links leaves out a link that carries nothing one way, since JSON has no number for its cost.
func links(status node.Status) []graphLink {
	quality := make(map[[2]string]float64, len(status.Links))
	for _, link := range status.Links {
		quality[[2]string{link.From, link.To}] = link.Quality
	}
	links := []graphLink{}
	for _, link := range status.Links {
		if roundTrip := link.Quality * quality[[2]string{link.To, link.From}]; roundTrip > 0 {
			links = append(links, graphLink{Source: link.From, Target: link.To, Cost: math.Round(1000/roundTrip) / 1000, Properties: linkProperties{link.Quality}})
		}
	}
	slices.SortFunc(links, func(a, b graphLink) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	})
	return links
}
