package figures_test

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"example.com/awdog/internal/checks/browsertest"
)

func TestChromiumClipsNoTextWithoutLiberationSans(t *testing.T) {
	fonts, err := filepath.Abs("testdata/fonts.conf")
	if err != nil {
		t.Fatal(err)
	}
	findFaults, err := os.ReadFile("testdata/faults.js")
	if err != nil {
		t.Fatal(err)
	}
	browser := browsertest.Start(t, "FONTCONFIG_FILE="+fonts)
	// Short symbols are quick to measure, and give the same legends.
	o := paperOptions()
	o.N, o.Trials = 5, 1000
	for _, figure := range makeFigures(t, o) {
		svg, err := figure.SVG()
		if err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(t.TempDir(), figure.Name+".svg")
		if err := os.WriteFile(path, svg, 0o666); err != nil {
			t.Fatal(err)
		}
		if err := chromedp.Do(browser, chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())); err != nil {
			t.Fatal(err)
		}
		if faults, err := chromedp.Run(browser, chromedp.Evaluate[[]string](string(findFaults))); err != nil || len(faults) > 0 {
			t.Errorf("%s: %q; error %v", figure.Name, faults, err)
		}
	}
}
