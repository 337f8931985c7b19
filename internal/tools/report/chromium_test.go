package report

import (
	"context"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "`DIR` for a picture of each page on each screen")

type screen struct {
	name          string
	width, height int64
	scheme        string
	vision        emulation.SetEmulatedVisionDeficiencyType
}

var (
	desktop = screen{"desktop", 1280, 900, "light", "none"}
	phone   = screen{"phone-dark", 360, 740, "dark", "none"}
	grey    = screen{"tablet-grey", 800, 1100, "light", "achromatopsia"}
)

// tab is an open page.
type tab struct {
	*testing.T
	ctx context.Context
}

// open shows a page from a file. When the test ends it fails on anything that the page
// logged: an exception, or a fetch or script that its policy refused.
func open(browser context.Context, t *testing.T, html string, s screen) tab {
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(html), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := chromedp.NewContext(browser)
	t.Cleanup(cancel)
	page, logged := tab{t, ctx}, chromedp.Console(ctx)
	must(chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: s.scheme}}}))
	must(chromedp.Call(ctx, emulation.SetEmulatedVisionDeficiency, emulation.SetEmulatedVisionDeficiencyParams{Type: s.vision}))
	page.do(chromedp.EmulateViewport(s.width, s.height), chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
	t.Cleanup(func() {
		const last = "the test is over"
		page.do(chromedp.Evaluate[chromedp.Void](`console.log("` + last + `")`))
		for message, err := range logged {
			if err != nil || message.Text == last {
				break
			}
			t.Errorf("console: %s", message)
		}
	})
	return page
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.Fatal(err)
	}
}

func evaluate[T any](p tab, script string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	if err != nil {
		p.Fatal(err)
	}
	return value
}

// texts returns the text of each element that a selector matches.
func (p tab) texts(selector string) []string {
	p.Helper()
	return evaluate[[]string](p, `[...document.querySelectorAll("`+selector+`")].map(e => e.textContent)`)
}

func (p tab) photograph(name string) {
	if *screenshots == "" {
		return
	}
	if err := os.WriteFile(filepath.Join(*screenshots, name+".png"), must(chromedp.Run(p.ctx, chromedp.FullScreenshot(100))), 0o666); err != nil {
		p.Fatal(err)
	}
}
