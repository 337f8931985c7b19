package web

import (
	"context"
	"encoding/json"
	"io"
	"sync/atomic"
	"time"

	"github.com/chromedp/chromedp"

	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/node"
	"example.com/awdog/internal/node/control"
)

const markup = `</li><img src=x>`

// troubled is a status with what a short drill does not bring about, and with markup in each text.
func troubled(nodes int) *node.Status {
	mesh := topology.Random(nodes, 1)
	self, first := mesh.Names[0], mesh.Names[mesh.Links[0].To]
	told := &node.Status{
		Node: self, Started: time.Now().Add(-time.Hour), Faults: []string{"link: " + markup}, Reachable: mesh.Names[1 : nodes*4/5],
		Avoided: []node.Verdict{{Node: mesh.Names[nodes-1], By: self, Detail: markup}},
		Flows: []node.Flow{
			{From: self, To: []string{first}, Members: []string{first, self}, Paths: [][]string{{self, first}}},
			{From: first, To: []string{self}, Members: []string{self, first}, Paths: [][]string{{first, self}}},
			{From: "#99", To: []string{self}, Members: []string{self, "#99"}, Paths: [][]string{{"#99", self}}}, // it has left the roster
		},
		Warnings:   []string{"the card says " + markup},
		Neighbours: []node.Neighbour{{Node: first, QualityIn: 0.9, QualityOut: 0.8, Rating: 1, Via: "wlan0 at 24Mbit/s"}},
	}
	for _, name := range mesh.Names {
		told.Nodes = append(told.Nodes, node.Member{Node: name})
	}
	told.Nodes[0].HostName = "<img src=x>"
	for _, link := range mesh.Links {
		told.Links = append(told.Links, node.MeshLink{From: mesh.Names[link.From], To: mesh.Names[link.To], Quality: link.Quality})
	}
	last := told.Links[len(told.Links)-1]
	told.Suspects = []node.Suspect{{From: last.From, To: last.To, Detail: markup}}
	return told
}

// testTroubles puts a stand-in for the node behind the control socket.
func testTroubles(page tab) {
	var told atomic.Pointer[node.Status]
	told.Store(troubled(10))
	state := page.TempDir()
	socket := must(control.Listen(state))
	page.Cleanup(func() { _ = socket.Close() })
	go socket.Serve(page.Context(), func(_ context.Context, request control.Request, _ io.Reader, _ func(int64)) control.Reply {
		if request.Verb != "status" {
			page.Errorf("the node was asked to %s", request.Verb)
		}
		return control.Reply{Result: must(json.Marshal(told.Load()))}
	})
	address, _ := serve(page.T, "127.0.0.1:0", node.Config{State: state})
	page.do(chromedp.Navigate("http://" + address))
	page.shows(".alert li", "link: "+markup)
	page.shows(".alert li", "The card says "+markup)
	page.shows("li", told.Load().Suspects[0].To+": "+markup)
	page.shows("#legend li", "suspect link")
	page.shows("td", "via wlan0 at 24Mbit/s")
	page.shows("article", "The grounds: "+markup)
	page.shows("#map .labels text", "<img src=x> (this node)")
	page.inspect("troubles")

	told.Store(troubled(300))
	page.shows("dd", "239 of 299")
	page.inspect("large")

	told.Store(&node.Status{Node: "old", Started: time.Now()})
	page.shows(".alert li", "Restart it with this version")
	page.inspect("first-release")
}
