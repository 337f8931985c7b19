package console

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/protocol/frame"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  awdog version",
		Args:    cobra.NoArgs,
		RunE:    printVersion,
	}
}

func printVersion(command *cobra.Command, _ []string) error {
	_, err := fmt.Fprintln(command.OutOrStdout(), command.Root().Name(), version())
	return err
}

// version is the tag or the commit that go build found.
func version() string {
	built := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		built = info.Main.Version
	}
	return fmt.Sprintf("%s (frames up to version %d; %s, %s/%s)", built, frame.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
