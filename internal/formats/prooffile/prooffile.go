// Package prooffile stores a proof, as docs/audit.md specifies it.
package prooffile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"example.com/awdog/internal/protocol/frame"
)

// Version is the newest version of the file. A proof against a frame of version 1 is stored in version 1.
const Version = 2

// extension ends the names of proof files.
const extension = ".proof"

const (
	magic   = "awdog proof "
	maxSize = 64 << 10 // a proof has five frames at most
)

// Marshal returns a proof's file: a line with the version, the complement of the
// finder's id, and the proof as it goes on the air. The finder is all that no
// signature covers, so with its complement no byte can change unnoticed.
func Marshal(proof *frame.Proof) []byte {
	file := fmt.Appendf(nil, "%s%d\n", magic, versionOf(proof))
	file = binary.BigEndian.AppendUint16(file, ^uint16(proof.Finder))
	return append(file, frame.MarshalNotice(proof)...)
}

func versionOf(proof *frame.Proof) uint64 {
	if proof.Accused.Version2 {
		return 2
	}
	return 1
}

// Unmarshal parses a file. Whether the proof holds is for trust.Verify to say.
func Unmarshal(file []byte) (*frame.Proof, error) {
	line, body, _ := bytes.Cut(file, []byte("\n"))
	number, marked := bytes.CutPrefix(line, []byte(magic))
	version, err := strconv.ParseUint(string(number), 10, 16)
	switch {
	case !marked:
		return nil, errors.New("it is not an awdog proof")
	case err != nil || number[0] == '0':
		return nil, errors.New("its first line is damaged; copy a proof as binary, not as text")
	case version > Version:
		return nil, fmt.Errorf("it is a proof of version %d, and this awdog reads up to version %d", version, Version)
	}
	if len(body) > 2 {
		notice, _ := frame.UnmarshalNotice(body[2:])
		if proof, ok := notice.(*frame.Proof); ok && uint16(proof.Finder) == ^binary.BigEndian.Uint16(body) && version == versionOf(proof) {
			return proof, nil
		}
	}
	return nil, errors.New("the proof in it is damaged or cut short")
}

// Load reads a proof file.
func Load(path string) (*frame.Proof, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	file, err := io.ReadAll(io.LimitReader(f, maxSize))
	if err != nil {
		return nil, err
	}
	proof, err := Unmarshal(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return proof, nil
}
