package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/fileio/input"
)

func onlyFlags(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, not %s (write a list with commas and no spaces)", command.Name(), input.Quote(args[0]))
	}
	return nil
}

func oneFile(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, and got %d; usage: %s", command.Name(), what, len(args), command.UseLine())
		}
		return nil
	}
}

func twoArguments(first, second string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 2 {
			return fmt.Errorf("%s takes a %s, and a %s; usage: %s", command.Name(), first, second, command.UseLine())
		}
		return nil
	}
}
