package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/awdog"
	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/formats/topology"
)

// addCompletions offers the values of those of a command's flags that have few.
func addCompletions(command *cobra.Command) {
	words := func(words ...string) cobra.CompletionFunc {
		return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
	}
	offers := map[string]cobra.CompletionFunc{
		"defence":   words("full", "paper", "receiver", "marti", "none"),
		"noise":     cobra.FixedCompletions([]string{"erasure", "bsc:", "burst:", "trace:"}, cobra.ShellCompDirectiveNoSpace),
		"log-level": words("debug", "info", "warn", "error"),
		"from":      completeNodes,
		"to":        completeNodes,
	}
	switch command.Name() {
	case "node":
		offers["adversary"] = words(adversary.Kinds()...)
	case "pardon":
		command.ValidArgsFunction = func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return completeNodes(command, args, typed)
		}
	}
	for flag, offer := range offers {
		_ = command.RegisterFlagCompletionFunc(flag, offer) // fails for a flag that this command lacks
	}
}

// completeNodes offers the names in the command's topology, or in its node's roster.
func completeNodes(command *cobra.Command, args []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	var names []string
	if path, _ := command.Flags().GetString("topology"); path != "" && path != "-" {
		if mesh, err := topology.Load(path); err == nil {
			names = slices.Compact(slices.Sorted(slices.Values(slices.Concat(mesh.Names, mesh.Labels()))))
		}
	} else if len(args) > 0 {
		config, _ := awdog.LoadConfig(args[0]) // without it there is no roster either
		if members, err := roster.Load(config.Roster); err == nil {
			for _, member := range members.Members {
				names = append(names, member.Name)
				if member.HostName != "" {
					names = append(names, member.HostName)
				}
			}
		}
	}
	earlier := typed[:strings.LastIndexByte(typed, ',')+1]
	for _, name := range names {
		offers = append(offers, earlier+name)
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}
