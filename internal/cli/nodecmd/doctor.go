package nodecmd

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/node"
)

const checkupVersion = 1

// checkup is what doctor --json prints.
type checkup struct {
	Version  int            `json:"version"`
	Findings []node.Finding `json:"findings"`
}

func newDoctorCommand(metrics node.Service) *cobra.Command {
	command := &cobra.Command{
		Use:   "doctor NODE.yaml",
		Short: "Check a node's files, rights and interface before it runs",
		Long: `Check a node's files, rights and interface before it runs. Run it as the node's user.
On a radio link it sends three short frames, and listens for three seconds.

Exit 0 if no check failed, 1 if one did, 2 if the node's file cannot be read.`,
		Example: "  awdog doctor mesh/a/node.yaml",
		Args:    console.OneFile(NodeFile),
	}
	asJSON := command.Flags().Bool("json", false, "print it as JSON")
	command.RunE = func(command *cobra.Command, args []string) error {
		config, err := loadToRun(args[0], metrics)
		if err != nil {
			return err
		}
		findings := node.Examine(config)
		if *asJSON {
			err = console.PrintJSON(command.OutOrStdout(), checkup{checkupVersion, findings})
		} else {
			_, err = io.WriteString(command.OutOrStdout(), describeFindings(findings))
		}
		if err == nil && slices.ContainsFunc(findings, func(f node.Finding) bool { return f.Outcome == node.Failed }) {
			return console.ErrBadOutcome
		}
		return err
	}
	return command
}

func describeFindings(findings []node.Finding) string {
	var lines []string
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%s\t%s\t%s", f.Outcome, f.Subject, f.Detail))
	}
	var text strings.Builder
	console.Section(&text, "Checks", lines)
	return text.String()
}
