package main

import (
	"bufio"
	"os"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/tools/report"
)

// A command with this flag calls console.CheckOutput before its work, and writeReport after it.
func addReportFlag(command *cobra.Command) {
	command.Flags().String("report", "", "HTML `FILE` for one page about the result, which works offline")
}

// writeReport makes and writes the page, if --report asks for one.
func writeReport(command *cobra.Command, page func() *report.Page) error {
	flag := command.Flags().Lookup("report")
	if !flag.Changed {
		return nil
	}
	file, err := atomicfile.Create(flag.Value.String())
	if err != nil {
		return err
	}
	defer file.Discard()
	buffered := bufio.NewWriter(file)
	if err := page().Write(buffered, append([]string{command.Root().Name()}, os.Args[1:]...)); err != nil {
		return err
	}
	if err := buffered.Flush(); err != nil {
		return err
	}
	return file.Commit()
}
