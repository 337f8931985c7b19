package report

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const (
	maxNames     = 8   // in one sentence
	maxItems     = 250 // in one list
	itemsInSight = 8
)

func grouped[N int | int64](n N) string { return message.NewPrinter(language.English).Sprint(n) }

func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func size(bytes int64) string {
	switch {
	case bytes >= 1e9:
		return fmt.Sprintf("%.2f GB", float64(bytes)/1e9)
	case bytes >= 1e6:
		return fmt.Sprintf("%.2f MB", float64(bytes)/1e6)
	case bytes >= 1e3:
		return fmt.Sprintf("%.1f kB", float64(bytes)/1e3)
	}
	return counted(bytes, "byte")
}

func percent(share float64) string {
	if share > 0 && share < 0.01 {
		return "<1%"
	}
	if share > 0.99 && share < 1 {
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func clock(seconds float64) string { return fmt.Sprintf("%.3f s", seconds) }

// listed joins names as a sentence does.
func listed(names []string) string {
	if len(names) > maxNames {
		names = append(slices.Clone(names[:maxNames-1]), grouped(len(names)-maxNames+1)+" more")
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// list returns a section of sentences, and says so if there were too many.
func list(title, intro string, items []string) section {
	s := section{Title: title, Intro: intro, Items: items, Note: leftOff(len(items) - maxItems)}
	if len(items) > itemsInSight+2 {
		s.Items, s.MoreItems = items[:itemsInSight], items[itemsInSight:min(len(items), maxItems)]
	}
	return s
}

func leftOff(count int) string {
	if count <= 0 {
		return ""
	}
	return grouped(count) + " more are not shown. --json has them all."
}

var plainWord = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$`)

// shellLine returns a command as it would be typed into a POSIX shell.
func shellLine(words []string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) || word[0] == '=' { // zsh expands a leading =
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
