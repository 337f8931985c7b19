// Package filename turns names from other people into names for files.
package filename

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
)

const (
	maxBytes     = 240 // leaves room for a number under the usual limit of 255
	maxExtension = 16
)

// Safe returns a name for a visible file directly within a directory. Most names stay as they are.
func Safe(name string) string {
	name = strings.Map(func(r rune) rune {
		if r == '/' || r == '\\' || !unicode.IsGraphic(r) || filepath.Separator != '/' && strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, strings.ToValidUTF8(name, "_"))
	// A dot would hide it, and a dash would make it an option to "rm *".
	if name == "" || name[0] == '.' || name[0] == '-' || !filepath.IsLocal(name) {
		name = "_" + name
	}
	if stem, extension := split(name); len(name) > maxBytes {
		return strings.ToValidUTF8(stem[:maxBytes-len(extension)], "") + extension
	}
	return name
}

// Numbered returns the name to try when the first n-1 are taken: photo.jpg, photo-2.jpg, and so on.
func Numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	stem, extension := split(name)
	return fmt.Sprintf("%s-%d%s", stem, n, extension)
}

func split(name string) (stem, extension string) {
	if extension = filepath.Ext(name); len(extension) > maxExtension {
		return name, ""
	}
	return strings.TrimSuffix(name, extension), extension
}
