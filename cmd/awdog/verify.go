package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/formats/prooffile"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/tools/audit"
)

func newVerifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify PROOF --roster FILE",
		Short: "Check a proof against a relay offline, and explain it",
		Long: `Check a proof against a relay offline, and explain it.

Exit 0 when the proof holds, 1 when it does not, 2 for bad input.`,
		Example: "  awdog verify proofs/b.proof --roster mesh/roster.yaml",
		Args:    console.OneFile("proof"),
	}
	rosterPath := command.Flags().String("roster", "", "the mesh's roster `FILE`")
	asJSON := command.Flags().Bool("json", false, "print the result as JSON")
	command.RunE = func(command *cobra.Command, args []string) error {
		explanation, err := explainProof(args[0], *rosterPath)
		if err != nil {
			return err
		}
		if *asJSON {
			err = console.PrintJSON(command.OutOrStdout(), explanation)
		} else {
			_, err = io.WriteString(command.OutOrStdout(), describeProof(explanation))
		}
		if err == nil && !explanation.Valid {
			return console.ErrBadOutcome
		}
		return err
	}
	return command
}

func explainProof(proofPath, rosterPath string) (*audit.Explanation, error) {
	if rosterPath == "" {
		return nil, errors.New("verify needs --roster FILE, for the key of the accused")
	}
	nodes, err := roster.Load(rosterPath)
	if err != nil {
		return nil, err
	}
	proof, err := prooffile.Load(proofPath)
	if err != nil {
		return nil, err
	}
	return audit.Explain(proof, nodes), nil
}

func describeProof(e *audit.Explanation) string {
	if !e.Valid {
		return fmt.Sprintf("The proof does NOT hold: %s.\n", e.Detail)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "The proof holds against %s: %s.\n\n", e.Node, e.Detail)
	for i, step := range e.Steps {
		fmt.Fprintf(&text, "  %d. %s\n", i+1, step)
	}
	text.WriteString("\nAn honest relay never signs that, whatever it is sent.\n")
	return text.String()
}
