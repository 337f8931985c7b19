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
	// relay is the polluter. Its name and the file's would be elements if they were not escaped.
	relay    = "<img src=x>"
	fileName = "</script><img src=x>.jpg"
	// The best path from a to d is through the relay, and the next through e and f. The way to h is far from the relay.
	drillLinks = "from,to,quality\na," + relay + ",1\n" + relay + ",d,1\na,e,0.95\ne,f,0.95\nf,d,0.95\na,g,1\ng,h,0.65\ne,h,0.2\n"
)

// tab is an open page.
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

// sendSlowly sends the start of a file, and holds the transfer open until finish is called.
func sendSlowly(t *testing.T, from *node.Node, to string) (finish func()) {
	reader, writer := io.Pipe()
	delivered := make(chan error, 1)
	go func() {
		err := from.Send(t.Context(), fileName, reader, to)
		_ = reader.CloseWithError(err)
		delivered <- err
	}()
	must(io.CopyN(writer, rand.NewChaCha8([32]byte{1}), 600_000))
	return func() {
		_ = writer.Close()
		if err := <-delivered; err != nil {
			t.Fatal(err)
		}
	}
}

func TestInChromium(t *testing.T) {
	browser := browsertest.Start(t)
	for name, test := range map[string]func(tab){"drill": testDrill, "troubles": testTroubles} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := chromedp.NewContext(browser)
			defer cancel()
			test(tab{t, ctx})
		})
	}
}

func testDrill(page tab) {
	t := page.T
	configs := liveMesh(t, drillLinks)
	logged := chromedp.Console(page.ctx)
	address, stopServer := serve(t, "127.0.0.1:0", configs["a"])
	page.do(chromedp.Navigate("http://" + address))
	evaluate[bool](page, "window.neverReloaded = true")
	page.shows("h1", "Waiting for the node")
	page.inspect("waiting")

	nodes := make(map[string]*node.Node)
	for name, config := range configs {
		if name == relay {
			config.Adversary = []string{"flip=0.5"}
		}
		nodes[name] = start(t, config)
	}
	page.shows("h1", "a reaches 6 nodes, and nobody is convicted")
	eventually(t, "the links have all three colours", func() bool {
		return evaluate[int](page, `new Set([...document.querySelectorAll("#map .link")].map(e => getComputedStyle(e).stroke)).size`) == 3
	})

	finish := sendSlowly(t, nodes["a"], "h")
	page.shows("li", `a to h, "`+fileName+`"`)
	page.shows("li", "a > g > h")
	page.draws("a", "g")
	page.draws("g", "h")
	// The area under the curve is the bytes sent, of which the file alone is 600,000.
	eventually(t, "the chart has the transfer", func() bool {
		return evaluate[float64](page, "d3.sum(d3.pairs(drawings.traffic.runs[0]), ([p, q]) => q[1] * (q[0] - p[0]) / 8000)") > 300_000
	})
	page.inspect("clean")
	finish()
	page.shows("li", "a to h, ended")

	finish = sendSlowly(t, nodes["a"], "d")
	page.shows("h1", relay+" is convicted")
	page.shows("#map .labels text", relay+" (convicted)")
	page.shows("article li", relay+" signed the header of a frame")
	page.shows("article pre", "awdog verify ")
	page.draws("e", "f")
	page.inspect("drill")
	evaluate[bool](page, `document.querySelector("article").untouched = true`)
	finish()

	_ = nodes["h"].Close()
	page.shows("#map .labels text", "h (out of reach)")
	page.inspect("out-of-reach")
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
