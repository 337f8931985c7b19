package topology

import (
	"slices"
	"strings"
	"testing"
)

func TestFind(t *testing.T) {
	m := parse(t, edited(t, "small.meshviewer.json", "attic", "a"))
	for name, id := range map[string]string{"a": "a", "B": "b", "Café": "a"} {
		wantAlias(t, m, name, id)
	}
	wantAlias(t, m, " cafe\u0301 ", "a")
	for name, want := range map[string]string{
		"gluon":          `2 nodes are called "gluon": give an id, such as "b" or "c"`,
		"gloun":          `no node is called "gloun" (did you mean "gluon"?)`,
		"\x1b[2Jnowhere": `no node is called "\x1b[2Jnowhere" (the mesh has names such as "a" or "d")`,
	} {
		if _, err := m.Find(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Find(%q): %v, want %s", name, err, want)
		}
	}
}

func TestWithout(t *testing.T) {
	m := parse(t, sample(t, "small.meshviewer.json"))
	rest := m.Without(find(t, m, "a"))
	wantLinks(t, rest, "b>c 0.7")
	wantAlias(t, rest, "Café", "a")
	if !slices.Equal(rest.Names, m.Names) {
		t.Errorf("names %q, want %q", rest.Names, m.Names)
	}
	wantLinks(t, m, "a>b 0.9", "b>a 0.6", "b>c 0.7")
}

func TestEachLabelFindsItsNode(t *testing.T) {
	for attic, want := range map[string][]string{
		"attic":     {"Café", "gluon (b)", "gluon (c)", "attic"},
		"a":         {"Café", "gluon (b)", "gluon (c)", "a (d)"},
		"gluon (b)": {"Café", "b", "gluon (c)", "gluon (b)"},
		`\u001b[2J`: {"Café", "gluon (b)", "gluon (c)", "d"},
	} {
		m := parse(t, edited(t, "small.meshviewer.json", "attic", attic))
		if got := m.Labels(); !slices.Equal(got, want) {
			t.Errorf("labels %q, want %q", got, want)
		}
		for node, label := range want {
			wantAlias(t, m, label, m.Names[node])
		}
	}
}
