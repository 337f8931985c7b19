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

// Source returns the directory of the awdog that this module is built against.
func Source(ctx context.Context) (string, error) {
	dir, err := Run(ctx, "", "go", "list", "-m", "-f", "{{.Dir}}", "example.com/awdog")
	return strings.TrimSpace(dir), err
}

// AddNamespace makes a network namespace. An interrupt stops neither that nor its removal, or it could be left behind.
func AddNamespace(ctx context.Context, name string) (remove func() error, err error) {
	netns := func(verb string) error {
		_, err := Run(context.WithoutCancel(ctx), "", "ip", "netns", verb, name)
		return err
	}
	if err := netns("add"); err != nil {
		return nil, err
	}
	return func() error { return netns("delete") }, nil
}

// Batch has ip or tc carry out some lines in a namespace.
func Batch(ctx context.Context, program, namespace string, lines ...string) error {
	_, err := Run(ctx, strings.Join(lines, "\n")+"\n", program, "-n", namespace, "-batch", "-")
	return err
}
