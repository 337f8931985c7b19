package prooffile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/protocol/frame"
)

// Save writes a proof into dir as NODE.proof, and returns its path. It replaces
// nothing: beside another proof of that name it becomes NODE-2.proof.
func Save(dir, node string, proof *frame.Proof) (string, error) {
	if err := atomicfile.Prepare(dir); err != nil {
		return "", err
	}
	content, stem := Marshal(proof), fileStem(node)
	name := stem + extension
	for number := 2; ; number++ {
		path := filepath.Join(dir, name)
		switch info, err := os.Lstat(path); {
		case errors.Is(err, fs.ErrNotExist):
			return path, atomicfile.WriteAll(dir, []atomicfile.Entry{{Name: name, Content: content}})
		case err != nil:
			return "", err
		case info.Mode().IsRegular() && info.Size() == int64(len(content)):
			if stored, _ := os.ReadFile(path); bytes.Equal(stored, content) {
				return path, nil
			}
		}
		name = fmt.Sprintf("%s-%d%s", stem, number, extension)
	}
}

// fileStem makes a node's name safe in a path and in a shell.
func fileStem(node string) string {
	const longest = 48 // letters, of up to four bytes
	var stem strings.Builder
	for i, r := range []rune(node) {
		if i == longest {
			break
		}
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || r != '-' && r != '.') {
			r = '_'
		}
		stem.WriteRune(r)
	}
	if !filepath.IsLocal(stem.String() + extension) { // NUL and its like, on Windows
		return "_" + stem.String()
	}
	return stem.String()
}
