package console

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/fileio/input"
)

// OnlyFlags refuses any argument.
func OnlyFlags(command *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes only flags, not %s (write a list with commas and no spaces)", command.Name(), input.Quote(args[0]))
	}
	return nil
}

// OneFile accepts exactly one argument, which the error calls what.
func OneFile(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one %s, and got %d; usage: %s", command.Name(), what, len(args), command.UseLine())
		}
		return nil
	}
}

// TwoArguments accepts exactly two arguments, which the error describes.
func TwoArguments(first, second string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) != 2 {
			return fmt.Errorf("%s takes a %s, and a %s; usage: %s", command.Name(), first, second, command.UseLine())
		}
		return nil
	}
}
