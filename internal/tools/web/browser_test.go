package web

import (
	"context"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"example.com/awdog/internal/checks/browsertest"
	"example.com/awdog/internal/node"
)

var screenshots = flag.String("screenshots", "", "`DIR` for a picture of each stage of the drill on each screen")

const (
	// relay is the node that turns polluter. Its name and the file's would be elements if they were not escaped.
	relay    = "<img src=x>"
	fileName = "</script><img src=x>.jpg"
	// The best path from a to d is through the relay, and the next through e and f.
	drillLinks = "from,to,quality\na," + relay + ",1\n" + relay + ",d,1\na,e,0.95\ne,f,0.95\nf,d,0.95\nd,h,0.65\nf,h,0.3\n"
)

// tab is the one page that stays open through the drill.
type tab struct {
	*testing.T
	ctx context.Context
}

func evaluate[T any](p tab, script string) T {
	return must(chromedp.Run(p.ctx, chromedp.Evaluate[T](script)))
}

func (p tab) do(step chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, step); err != nil {
		p.Fatal(err)
	}
}

// shows waits until a visible element that the selector matches has some text.
func (p tab) shows(selector, text string) {
	p.Helper()
	eventually(p.T, selector+" shows "+text, func() bool {
		texts := evaluate[[]string](p, `[...document.querySelectorAll("`+selector+`")].filter(e => e.checkVisibility()).map(e => e.textContent)`)
		return slices.ContainsFunc(texts, func(shown string) bool { return strings.Contains(shown, text) })
	})
}

// draws waits until the map has an arrow from the place of one node towards that of another.
func (p tab) draws(from, to string) {
	p.Helper()
	eventually(p.T, "a route leads from "+from+" to "+to, func() bool {
		return evaluate[bool](p, `{
			const [a, b] = ["`+from+`", "`+to+`"].map(name => meshMap.nodes.find(n => n.name === name));
			document.querySelector("#map .line.route").getAttribute("d").includes("M" + [a.px, a.py] + "L") &&
				meshMap.lines.some(l => l.kind === "route" && l.hops.some(hop => hop[0] === a.id && hop[1] === b.id))}`)
	})
}

// inspect looks for what makes the page hard to read, on each screen.
func (p tab) inspect(stage string) {
	p.Helper()
	faults := string(must(os.ReadFile("../report/testdata/faults.js")))
	for _, screen := range []struct {
		name, scheme string
		width        int64
	}{{"phone", "light", 360}, {"dark", "dark", 1280}, {"desktop", "light", 1280}} {
		must(chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.scheme}}}))
		p.do(chromedp.EmulateViewport(screen.width, 800))
		eventually(p.T, "the page fits the screen", func() bool { return evaluate[bool](p, "fittedWidth === document.body.clientWidth") })
		if *screenshots != "" {
			if err := os.WriteFile(filepath.Join(*screenshots, stage+"-"+screen.name+".png"), must(chromedp.Run(p.ctx, chromedp.FullScreenshot(100))), 0o666); err != nil {
				p.Fatal(err)
			}
		}
		if found := evaluate[[]string](p, faults); len(found) > 0 {
			p.Errorf("%s, %s: %s", stage, screen.name, strings.Join(found, "; "))
		}
	}
}

func TestADrillInChromium(t *testing.T) {
	page, configs := tab{t, browsertest.Start(t)}, liveMesh(t, drillLinks)
	logged := chromedp.Console(page.ctx)
	address, stopServer := serve(t, "127.0.0.1:0", configs["a"])
	page.do(chromedp.Navigate("http://" + address))
	evaluate[bool](page, "window.neverReloaded = true")
	page.shows("h1", "Waiting for the node")
	page.inspect("waiting")

	nodes := make(map[string]*node.Node)
	for name, config := range configs {
		nodes[name] = start(t, config)
	}
	page.shows("h1", "a reaches 5 nodes, and nobody is convicted")
	eventually(t, "the links have all three colours", func() bool {
		return evaluate[int](page, `new Set([...document.querySelectorAll("#map .link")].map(e => getComputedStyle(e).stroke)).size`) == 3
	})

	// The pipe holds the transfer open for as long as the page is looked at.
	reader, writer := io.Pipe()
	random, delivered := rand.NewChaCha8([32]byte{1}), make(chan error, 1)
	feed := func() { must(io.CopyN(writer, random, 600_000)) }
	go func() {
		err := nodes["a"].Send(t.Context(), fileName, reader, "d")
		_ = reader.CloseWithError(err)
		delivered <- err
	}()
	feed()
	page.shows("li", `a to d, "`+fileName+`"`)
	page.shows("li", "a > "+relay+" > d")
	page.draws("a", relay)
	page.draws(relay, "d")
	// Most of the file has left by now, so the area under the curve cannot be less than half of it.
	eventually(t, "the chart has the transfer", func() bool {
		return evaluate[float64](page, "d3.sum(d3.pairs(drawings.traffic.runs[0]), ([p, q]) => q[1] * (q[0] - p[0]) / 8000)") > 300_000
	})
	page.inspect("clean")

	_ = nodes[relay].Close()
	nodes[relay] = start(t, configs[relay], "flip=0.5")
	// Fresh transfers take the best path again, once the relay's links are back.
	eventually(t, "the relay is convicted", func() bool {
		if err := nodes["a"].Send(t.Context(), "bait", io.LimitReader(random, 100_000), "d"); err != nil {
			t.Fatal(err)
		}
		return len(must(nodes["a"].Status(t.Context())).Convicted) > 0
	})
	feed()
	page.shows("h1", relay+" is convicted")
	page.shows("#map .labels text", relay+" (convicted)")
	page.shows("article li", relay+" signed the header of a frame")
	page.shows("article pre", "awdog verify ")
	page.draws("e", "f")
	page.inspect("drill")
	evaluate[bool](page, `document.querySelector("article").untouched = true`)
	_ = writer.Close()
	if err := <-delivered; err != nil {
		t.Fatal(err)
	}
	page.shows("li", "a to d, ended: a > e > f > d")

	_ = nodes["h"].Close()
	page.shows("#map .labels text", "h (out of reach)")
	page.inspect("relay-down")
	if !evaluate[bool](page, `document.querySelector("article").untouched === true`) {
		t.Error("an update replaced a verdict that had not changed, and with it any selection")
	}

	_ = nodes["a"].Close()
	page.shows("h1", "a does not answer")
	page.inspect("node-down")
	start(t, configs["a"])
	page.shows("h1", relay+" is convicted")
	eventually(t, "the chart has a gap", func() bool { return evaluate[int](page, "drawings.traffic.runs.length") > 1 })

	const last = "the server stops now" // after which the browser logs each failed request
	page.do(chromedp.Evaluate[chromedp.Void](`console.log("` + last + `")`))
	for message, err := range logged {
		if err != nil || message.Text == last {
			break
		}
		t.Errorf("console: %s", message)
	}
	stopServer()
	page.shows("h1", "awdog web does not answer")
	serve(t, address, configs["a"])
	page.shows("h1", relay+" is convicted")
	if !evaluate[bool](page, "window.neverReloaded === true") {
		t.Error("the page was loaded again")
	}
}
