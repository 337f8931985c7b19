package console

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// AddAbout ends a program's list with the version and cobra's own commands,
// and gives the overview an example of each command.
func AddAbout(root *cobra.Command) {
	group := "About " + root.Name()
	AddGroup(root, group, newVersionCommand())
	// A template for --version would keep the linker from dropping unused methods, so the flag is our own.
	asked := root.Flags().BoolP("version", "v", false, "print the version")
	root.RunE = func(command *cobra.Command, _ []string) error {
		if *asked {
			return printVersion(command, nil)
		}
		return command.Help()
	}
	root.SetCompletionCommandGroupID(group)
	root.SetHelpCommandGroupID(group)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "completion":
			command.Short, command.Example = "Print the completions for bash, zsh, fish or PowerShell", "  source <(awdog completion bash)"
		case "help":
			command.Short, command.Example = "Explain a command and its flags", "  "+root.Name()+" help "+root.Commands()[0].Name()
		}
	}
	ofCommand := root.HelpFunc()
	root.SetHelpFunc(func(command *cobra.Command, args []string) {
		if command == root {
			fmt.Fprint(root.OutOrStdout(), overview(root))
		} else {
			ofCommand(command, args)
		}
	})
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
	})
}

func overview(root *cobra.Command) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s.\n\nUsage:\n  %s COMMAND [flags]\n", root.Short, root.Name())
	for _, group := range root.Groups() {
		fmt.Fprintf(&text, "\n%s:\n", group.Title)
		for _, command := range root.Commands() {
			if command.GroupID == group.ID {
				example, _, _ := strings.Cut(strings.TrimSpace(command.Example), "\n")
				fmt.Fprintf(&text, "  %-11s %s\n  %-11s   $ %s\n", command.Name(), command.Short, "", example)
			}
		}
	}
	text.WriteString("\nExit 0 for success, 1 for bad news such as data that did not arrive, 2 for bad input.\n")
	return text.String()
}
