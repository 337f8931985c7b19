// Package yamlfile reads the YAML files that people write. It takes keys in any
// letter case, rates as percentages or with a decimal comma, and names exactly as
// typed. Each error has its file and place.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.com/awdog/internal/fileio/input"
)

// Limits.
const (
	maxBytes  = 8 << 20
	maxValues = 1 << 19 // with aliases expanded
)

// Value is a place in a file. After the first error its methods do nothing.
type Value struct {
	node *yaml.Node
	key  string
	file *file
}

type file struct {
	dir     string
	visited int
	err     error

	guesses input.Guesses
	guessed *yaml.Node // the first value that rests on them
}

// Field is a key that a mapping may have, and how to read its value.
type Field struct {
	Key      string
	Read     func(Value)
	Required bool
}

// Read reads a file whose top level has these fields, and a version up to newest.
func Read(path string, newest int, fields ...Field) error {
	r, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	f := &file{dir: filepath.Dir(path)}
	if err := f.parse(r, newest, fields); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if f.guessed != nil {
		slog.Warn("a file is not in UTF-8, and was read as Windows-1252; if this value looks wrong, save the file as UTF-8",
			"file", path, "line", f.guessed.Line, "value", f.guessed.Value)
	}
	return nil
}

// Parse is Read for a stream, whose relative paths start at dir.
func Parse(r io.Reader, dir string, newest int, fields ...Field) error {
	return (&file{dir: dir}).parse(r, newest, fields)
}

func (f *file) parse(r io.Reader, newest int, fields []Field) error {
	decoded, err := input.Read(r, input.Expect{Limit: maxBytes})
	if err != nil {
		return err
	}
	text := decoded.Text
	f.guesses = decoded.Guessed
	// The parser's tree takes a few hundred bytes for each value.
	openings := 0
	for _, mark := range []string{",", "\n", "[", "{", "- ", "? "} {
		openings += bytes.Count(text, []byte(mark))
	}
	if openings > maxValues {
		return fmt.Errorf("more than the limit of %d values", maxValues)
	}
	var document, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return errors.New("the file is empty")
	} else if err != nil {
		return errors.New(strings.TrimPrefix(err.Error(), "yaml: ") + likelyCause(text))
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || second.Content[0].Tag != "!!null") {
		return errors.New("more follows the end of the first document; remove the line with ---")
	}
	top := Value{node: document.Content[0], key: "the file", file: f}
	// The version goes first, since a newer file's keys would look like slips.
	for i := 1; i < len(top.node.Content); i += 2 {
		if top.node.Kind == yaml.MappingNode && canonical(top.node.Content[i-1].Value) == "version" {
			version, found := 0, top.child(top.node.Content[i], "version")
			if Int(&version, 1, 1<<30)(found); version > newest {
				found.Fail("is %d, and this awdog reads up to %d; use a newer one", version, newest)
			}
		}
	}
	if !slices.ContainsFunc(fields, func(field Field) bool { return field.Key == "version" }) {
		fields = append(fields, Field{Key: "version", Read: func(Value) {}})
	}
	top.Fields(fields...)
	return top.file.err
}

// likelyCause names what is hard to see in a file that does not parse.
func likelyCause(text []byte) string {
	for _, slip := range [][2]string{
		{"```", "a Markdown fence; remove it"},
		{"\n\t", "a tab; indent with spaces"},
		{"\u00a0", "a no-break space; type a plain one"},
	} {
		if at := bytes.Index(text, []byte(slip[0])); at >= 0 {
			return fmt.Sprintf(" (%s has %s)", input.Place(text, int64(at+strings.Count(slip[0], "\n"))), slip[1])
		}
	}
	return ""
}

var underscores = strings.NewReplacer("-", "_", " ", "_")

func canonical(key string) string {
	return underscores.Replace(strings.ToLower(strings.TrimSpace(key)))
}

func (v Value) child(node *yaml.Node, key string) Value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	child := Value{node, key, v.file}
	// A long value counts as many, or aliases of it could take any amount of memory.
	if v.file.visited += 1 + len(node.Value)/64; v.file.visited > maxValues {
		child.Fail("is past the limit of %d values", maxValues)
	}
	return child
}

// Fail records an error about the value. The message follows its key.
func (v Value) Fail(format string, args ...any) {
	if v.file.err == nil {
		v.file.err = fmt.Errorf("line %d, column %d: %s %s", v.node.Line, v.node.Column, v.key, fmt.Sprintf(format, args...))
	}
}

// Remark returns the quoted text in a comment such as `# key: "text"` at the end of the value's line.
// A file keeps there what an earlier release would refuse as a key. Any other comment gives "".
func (v Value) Remark(key string) string {
	quoted, found := strings.CutPrefix(v.node.LineComment, "# "+key+": ")
	if !found {
		return ""
	}
	text, _ := strconv.Unquote(strings.TrimSpace(quoted))
	return text
}

// isNull reports whether the value is nothing, null or ~, without quotes.
func (v Value) isNull() bool { return v.node.Tag == "!!null" }

// Fields reads a mapping. A key that is null counts as absent. Only a required key
// gets the word as typed, since it cannot be absent and a node may have that name.
func (v Value) Fields(fields ...Field) {
	var known, seen, given []string
	for _, field := range fields {
		known = append(known, field.Key)
	}
	if v.node.Kind != yaml.MappingNode {
		v.Fail("must hold keys with values, such as %s: ...", known[0])
	}
	for i := 1; i < len(v.node.Content) && v.file.err == nil; i += 2 {
		name := v.child(v.node.Content[i-1], "the key")
		key := canonical(name.node.Value)
		value := v.child(v.node.Content[i], key)
		switch at := slices.Index(known, key); {
		case at < 0:
			hint := input.Hint(key, known)
			if hint == "" {
				hint = "; the keys here are " + strings.Join(known, ", ")
			}
			name.Fail("%s is unknown%s", input.Quote(name.node.Value), hint)
		case slices.Contains(seen, key):
			name.Fail("%s is there twice", key)
		case !value.isNull(), fields[at].Required && value.node.Value != "":
			fields[at].Read(value)
			given = append(given, key)
		}
		seen = append(seen, key)
	}
	for _, field := range fields {
		if field.Required && !slices.Contains(given, field.Key) {
			v.Fail("lacks the key %s", field.Key)
		}
	}
}

// List reads each item of a list. One item may stand without the list.
func List(item func(Value)) func(Value) {
	return func(v Value) {
		if v.node.Kind != yaml.SequenceNode {
			item(v)
			return
		}
		for i := 0; i < len(v.node.Content) && v.file.err == nil; i++ {
			item(v.child(v.node.Content[i], v.key))
		}
	}
}

// Scalar reads one piece of text, and words an error from parse.
func Scalar(parse func(text string) error) func(Value) {
	return func(v Value) {
		if v.node.Kind != yaml.ScalarNode {
			v.Fail("must be a single value; quote it if it holds a colon and a space")
			return
		}
		guessed, err := v.file.guesses.Check(v.node.Value)
		if guessed && v.file.guessed == nil {
			v.file.guessed = v.node
		}
		if err == nil {
			err = parse(strings.TrimSpace(v.node.Value))
		}
		if err != nil {
			v.Fail("is wrong: %v", err)
		}
	}
}

// Each reads a list with a reader of one item, such as Text or Path.
func Each[T any](to *[]T, reader func(*T) func(Value)) func(Value) {
	return List(func(v Value) {
		var item T
		reader(&item)(v)
		*to = append(*to, item)
	})
}
