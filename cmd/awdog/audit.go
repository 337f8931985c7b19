package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/tools/audit"
	"example.com/awdog/internal/tools/report"
)

type auditFlags struct {
	roster, proofs string
	asJSON         bool
}

func newAuditCommand() *cobra.Command {
	var flags auditFlags
	command := &cobra.Command{
		Use:   "audit CAPTURE",
		Short: "Find polluting relays in a packet capture, or see whether a Wi-Fi card delivers damaged frames",
		Long: `Watch a packet capture as a passive node would, and save the proofs found.

CAPTURE is a pcap or pcapng, gzipped or not, or - for standard input. On any
Wi-Fi capture, audit also tells whether the card delivers damaged frames.
Exit 0, 1 when it convicts a node, 2 for bad input.`,
		Example: `  awdog audit air.pcap --roster mesh/roster.yaml
  awdog audit wlan0.pcapng.gz`,
		Args: console.OneFile("capture"),
		RunE: func(command *cobra.Command, args []string) error { return runAudit(command, args[0], flags) },
	}
	command.Flags().StringVar(&flags.roster, "roster", "", "the mesh's roster `FILE`; without it nobody can be convicted")
	command.Flags().StringVar(&flags.proofs, "proofs", "proofs", "`DIR` for the proofs, made when the first is found")
	addReportFlag(command)
	command.Flags().BoolVar(&flags.asJSON, "json", false, "print the result as JSON")
	return command
}

func runAudit(command *cobra.Command, path string, flags auditFlags) error {
	if err := console.CheckOutput(command, "report", path, flags.roster); err != nil {
		return err
	}
	var unsaved error
	config := audit.Config{Save: func(node string, proof *frame.Proof) string {
		saved, err := prooffile.Save(flags.proofs, node, proof)
		if err != nil {
			unsaved = fmt.Errorf("the proof against %s was not saved: %w; choose a place with --proofs", node, err)
			return ""
		}
		return saved
	}}
	if command.Flags().Changed("roster") {
		var err error
		if config.Roster, err = roster.Load(flags.roster); err != nil {
			return err
		}
	}
	result, unread := auditFile(command, path, config)
	if result == nil {
		return unread
	}
	var unprinted error
	if flags.asJSON {
		unprinted = console.PrintJSON(command.OutOrStdout(), result)
	} else {
		_, unprinted = io.WriteString(command.OutOrStdout(), describeAudit(result))
	}
	for _, warning := range result.Warnings {
		command.PrintErrln("awdog: warning:", warning)
	}
	unreported := writeReport(command, func() *report.Page { return report.Audit(result, newPage().cardLines(result)) })
	if err := cmp.Or(unread, unsaved, unprinted, unreported); err != nil || len(result.Convicted) == 0 {
		return err
	}
	return console.ErrBadOutcome
}

func auditFile(command *cobra.Command, path string, config audit.Config) (*audit.Result, error) {
	var in io.Reader
	if path == "-" {
		// Ctrl-C ends the tcpdump before the pipe, and so this too, with its results. A second one is final.
		interrupted, stop := signal.NotifyContext(command.Context(), os.Interrupt)
		defer stop()
		context.AfterFunc(interrupted, stop)
		in, path = command.InOrStdin(), "standard input"
	} else {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		info, err := file.Stat()
		if err != nil {
			return nil, err
		}
		bar := newProgress(info.Size(), true)
		defer bar.finish()
		in = countingReader{file, bar}
	}
	result, err := audit.Run(in, config)
	if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}
