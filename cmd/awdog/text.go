package main

import (
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"example.com/awdog/internal/cli/console"
)

// page builds text in titled sections, with numbers grouped in thousands.
type page struct {
	text    strings.Builder
	printer *message.Printer
}

func newPage() *page { return &page{printer: message.NewPrinter(language.English)} }

func (p *page) section(title string, lines []string) { console.Section(&p.text, title, lines) }

func (*page) count(n int64, noun string) string { return console.Count(n, noun) }

// printLeftOut tells what a topology held that the mesh does not.
func printLeftOut(command *cobra.Command, notes []string) {
	for _, note := range notes {
		command.PrintErrln("awdog: topology:", note)
	}
}
