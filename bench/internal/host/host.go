// Package host runs programs and opens sockets in network namespaces, for the benchmarks of live nodes.
package host

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
)

// Run runs a program to its end, and returns what it printed.
func Run(ctx context.Context, stdin string, words ...string) (string, error) {
	var stdout, stderr strings.Builder
	c := exec.CommandContext(ctx, words[0], words[1:]...)
	c.Stdin, c.Stdout, c.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := c.Run(); err != nil {
		return "", fmt.Errorf("%s: %w: %s", strings.Join(words, " "), err, strings.TrimSpace(stderr.String()))
	}
	return stdout.String(), nil
}
