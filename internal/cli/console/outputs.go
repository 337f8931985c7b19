package console

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/fileio/atomicfile"
)

// CheckOutput refuses, before a long run, the file of a flag if it cannot be
// written or would replace one of the command's other files.
func CheckOutput(command *cobra.Command, name string, others ...string) error {
	flag := command.Flags().Lookup(name)
	if !flag.Changed {
		return nil
	}
	path := flag.Value.String()
	if path == "-" {
		return fmt.Errorf("--%s needs a file, since the result goes to standard output", name)
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return fmt.Errorf("--%s: %w", name, err)
	}
	file.Discard()
	if slices.ContainsFunc(others, func(other string) bool { return SameFile(path, other) }) {
		return fmt.Errorf("--%s %q would replace another file that this command reads or writes", name, path)
	}
	return nil
}

// SameFile reports whether two paths name one file, which need not exist yet.
// It is false for a device or a pipe, which writing does not replace.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	dirA, errA := os.Stat(filepath.Dir(a))
	dirB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(dirA, dirB) && filepath.Base(a) == filepath.Base(b)
}
