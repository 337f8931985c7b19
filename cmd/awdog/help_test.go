package main

import (
	"strings"
	"testing"
)

func TestEveryExampleIsShownAndParses(t *testing.T) {
	var overview strings.Builder
	root := newRootCommand()
	root.SetOut(&overview)
	if err := root.Help(); err != nil {
		t.Fatal(err)
	}
	text := overview.String()
	for _, listed := range newRootCommand().Commands() {
		if !strings.Contains(text, "awdog "+listed.Name()) {
			t.Errorf("the overview has no example of %s", listed.Name())
		}
		for line := range strings.Lines(listed.Example) {
			_, line, _ = strings.Cut(line, "awdog ")
			for _, end := range []string{" |", " :::", ")"} {
				line, _, _ = strings.Cut(line, end)
			}
			command, args, err := newRootCommand().Find(strings.Fields(line))
			if err == nil {
				err = command.ParseFlags(args)
			}
			if err == nil {
				err = command.ValidateArgs(command.Flags().Args())
			}
			if err != nil {
				t.Errorf("awdog %s: %v", line, err)
			}
		}
	}
}
