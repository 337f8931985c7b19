// Package report shows a run, a survey, a comparison or an audit as one web page that
// works offline, and writes a run's events as JSON Lines.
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
}

// fact is one of the few figures at the top.
type fact struct{ Label, Value, Note string }

// section shows whichever of its parts are set, in this order.
type section struct {
	Title, Intro     string
	Narrow           bool // it shares a row with another, on a wide screen
	Map, Evidence    bool
	Items, MoreItems []string // the second open on request
	Lanes            *laneChart
	Charts           []barChart
	Table            *table
	Note             string
}

// drawings is what the scripts get.
type drawings struct {
	Map      *meshMap  `json:"map"`
	Timeline *timeline `json:"timeline"`
	Evidence *evidence `json:"evidence"`
}

// view is what the template gets.
type view struct {
	Kind, Headline, Summary string
	Command, Seeds          string
	Facts                   []fact
	Timed, Sections         []section
	Drawings                drawings
	Policy, Licence         string
	Style                   template.CSS
	Script                  template.JS
}

// Write writes the page. command is the command line that made it, word by word.
func (p *Page) Write(w io.Writer, command []string) error {
	layout, err := template.ParseFS(assets, "assets/page.html")
	if err != nil {
		return err
	}
	style, script := asset("page.css"), ""
	if p.drawings.Map != nil {
		script = asset("d3/d3.min.js", "layout.js", "geography.js", "labels.js", "map.js", "evidence.js", "timeline.js", "page.js")
	}
	return layout.Execute(w, view{
		Kind: p.kind, Headline: p.headline, Summary: p.summary, Command: shellLine(command), Seeds: p.seeds,
		Facts: p.facts, Timed: p.timed, Sections: p.sections, Drawings: p.drawings,
		// The browser then fetches nothing and runs no other script, whatever a node is called.
		Policy:  fmt.Sprintf("default-src 'none'; img-src data:; style-src %s; script-src %s", digest(style), digest(script)),
		Licence: asset("d3/LICENSE"), Style: template.CSS(style), Script: template.JS(script),
	})
}

// asset joins embedded files. Browsers drop carriage returns before they check a digest,
// and a checkout on Windows may have added some.
func asset(names ...string) string {
	var text strings.Builder
	for _, name := range names {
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
