package topology

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/awdog/internal/fileio/input"
)

// Load reads the topology in a file, or on standard input if path is "-".
func Load(path string) (*Mesh, error) {
	m, err := load(path)
	if err == nil {
		return m, nil
	}
	// The system's error would repeat the path, and not escape it.
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	switch {
	case path == "-":
		path = "standard input"
	case path == "" || !utf8.ValidString(path) || strings.ContainsFunc(path, steersTerminal):
		path = strconv.Quote(path)
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

func load(path string) (*Mesh, error) {
	if path == "-" {
		return Parse(os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	m, err := Parse(file)
	return m, errors.Join(err, file.Close())
}

// Parse reads a topology, gzipped or not, and tells its format by its content.
func Parse(r io.Reader) (*Mesh, error) {
	file, err := input.Unpack(r, input.Expect{Limit: maxBytes, Start: checkStart})
	if err != nil {
		return nil, err
	}
	text := withLineFeeds(file.Text)
	read, err := formatOf(text)
	if err != nil {
		return nil, err
	}
	b := newBuilder(file.Guessed)
	if err := read(b, text); err != nil {
		return nil, err
	}
	return b.mesh()
}
