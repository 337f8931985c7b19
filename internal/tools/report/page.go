// Package report shows a run, a survey, a comparison or an audit as one web page that
// works offline, and writes a run's events as JSON Lines. It also makes the page of a running
// node, which package web serves.
//
// Go decides what a page says, and the scripts in assets only draw it.
package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"
)

//go:embed assets
var assets embed.FS

// Page is a report that is ready to be written.
type Page struct {
	kind, headline, summary string
	seeds                   string // empty if nothing was random
	facts                   []fact
	timed                   []section // under the slider, which moves them
	sections                []section
	drawings                drawings
	live                    bool // it fetches its successor from the server that it came from
	stale                   bool // it is live, and the node does not answer
}

// fact is one of the few figures at the top.
type fact struct{ Label, Value, Note string }

// section shows whichever of its parts are set, in this order.
type section struct {
	Title, Intro           string
	Narrow                 bool // it shares a row with another, on a wide screen
	Map, Evidence, Traffic bool
	Alert                  bool // it stands out
	Hidden                 bool // it keeps its place in a live page until it has something to say
	Verdicts               []explainedVerdict
	Items, MoreItems       []string // the second open on request
	Lanes                  *laneChart
	Charts                 []barChart
	Table                  *table
	Note                   string
}

// drawings is what the scripts get.
type drawings struct {
	Map      *meshMap      `json:"map"`
	Timeline *timeline     `json:"timeline"`
	Evidence *evidence     `json:"evidence"`
	Traffic  *trafficChart `json:"traffic,omitempty"`
}

// view is what the template gets.
type view struct {
	Kind, Headline, Summary string
	Command, Seeds          string
	Facts                   []fact
	Timed, Sections         []section
	Drawings                drawings
	Live, Stale             bool
	Policy, Licence         string
	Style                   template.CSS
	Script                  template.JS
}

var layout = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(assets, "assets/page.html")) })

// Write writes the page. command is the command line that made it, word by word.
func (p *Page) Write(w io.Writer, command []string) error {
	const mapScripts = "d3/d3.min.js layout.js geography.js labels.js map.js "
	style, script, fetches := asset("page.css"), "", ""
	switch {
	case p.live:
		style, script, fetches = asset("page.css live.css"), asset(mapScripts+"traffic.js live.js"), "; connect-src 'self'"
	case p.drawings.Map != nil:
		script = asset(mapScripts + "evidence.js timeline.js page.js")
	}
	v := p.view()
	v.Command, v.Licence, v.Style, v.Script = shellLine(command), asset("d3/LICENSE"), template.CSS(style), template.JS(script)
	// The browser then fetches nothing else and runs no other script, whatever a node is called.
	v.Policy = fmt.Sprintf("default-src 'none'; img-src data:; style-src %s; script-src %s%s", digest(style), digest(script), fetches)
	return layout().Execute(w, v)
}

// WriteUpdate writes the parts of a live page that change, which the open page fetches from UpdatePath.
func (p *Page) WriteUpdate(w io.Writer) error { return layout().ExecuteTemplate(w, "update", p.view()) }

func (p *Page) view() view {
	return view{
		Kind: p.kind, Headline: p.headline, Summary: p.summary, Seeds: p.seeds, Live: p.live, Stale: p.stale,
		Facts: p.facts, Timed: p.timed, Sections: p.sections, Drawings: p.drawings,
	}
}

// asset joins the embedded files in a list. Browsers drop carriage returns before they check a digest,
// and a checkout on Windows may have added some.
func asset(names string) string {
	var text strings.Builder
	for name := range strings.FieldsSeq(names) {
		content, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // they are part of the program
		}
		text.WriteString(strings.ReplaceAll(string(content), "\r", "") + "\n")
	}
	return text.String()
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
