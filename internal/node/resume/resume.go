// Package resume finds how much of a file its receiver already has.
//
// The receiver lists marks of the part that it holds. The sender reads its data past those that
// match, and sends the rest. Marks are close enough together that it never has to read anything
// twice, so the data may come from a pipe.
package resume

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// The steps between marks grow with the offset, so that a large file has few, and a small one loses little.
const (
	minStep   = 64 << 10
	maxStep   = 4 << 20 // which is the most that a sender holds in memory
	stepShare = 64
	maxMarks  = 1 << 16 // they cover 255 GiB
)

// Mark identifies the start of a file. The zero value is that of no bytes.
type Mark struct {
	Offset int64
	Sum    [sha256.Size]byte // of all the bytes before the offset
}

// Marks returns those of some data. The last is at its end, unless there would be too many.
func Marks(data io.Reader) (marks []Mark, err error) {
	sum := sha256.New()
	for offset := int64(0); len(marks) < maxMarks; {
		size, err := io.Copy(sum, io.LimitReader(data, min(max(offset/stepShare, minStep), maxStep)))
		if size == 0 || err != nil {
			return marks, err
		}
		offset += size
		marks = append(marks, Mark{offset, [sha256.Size]byte(sum.Sum(nil))})
	}
	return marks, nil
}

// Common returns the marks with which both lists begin.
func Common(a, b []Mark) []Mark {
	count := 0
	for count < min(len(a), len(b)) && a[count] == b[count] {
		count++
	}
	return a[:count]
}

// Skip reads data as far as it matches the marks, which come from [Marks] or [ReadMarks].
// It returns the last that matched, and all the data after that one.
func Skip(data io.Reader, marks []Mark) (matched Mark, rest io.Reader, err error) {
	sum, step := sha256.New(), new(bytes.Buffer)
	for _, mark := range marks {
		step.Reset()
		size, err := io.Copy(io.MultiWriter(sum, step), io.LimitReader(data, mark.Offset-matched.Offset))
		if err != nil {
			return Mark{}, nil, err
		}
		if matched.Offset+size < mark.Offset {
			return matched, step, nil
		}
		if [sha256.Size]byte(sum.Sum(nil)) != mark.Sum {
			return matched, io.MultiReader(step, data), nil
		}
		matched = mark
	}
	return matched, data, nil
}

// Matches reads data up to the mark, and reports whether it is what the mark stands for.
func (m Mark) Matches(data io.Reader) (bool, error) {
	sum := sha256.New()
	size, err := io.Copy(sum, io.LimitReader(data, m.Offset))
	return size == m.Offset && (size == 0 || [sha256.Size]byte(sum.Sum(nil)) == m.Sum), err
}

// Append adds the bytes of marks to a flow's data.
func Append(data []byte, marks ...Mark) []byte {
	for _, m := range marks {
		data = append(binary.BigEndian.AppendUint64(data, uint64(m.Offset)), m.Sum[:]...)
	}
	return data
}

// ReadMark takes one from a flow's data.
func ReadMark(data io.Reader) (m Mark, err error) {
	if err = binary.Read(data, binary.BigEndian, &m); err == nil && m.Offset < 0 {
		err = fmt.Errorf("a mark has the offset %d", m.Offset)
	}
	return m, err
}

// ReadMarks takes all that are left of a flow's data.
func ReadMarks(data io.Reader) (marks []Mark, err error) {
	for offset := int64(0); ; {
		m, err := ReadMark(data)
		switch {
		case errors.Is(err, io.EOF):
			return marks, nil
		case err != nil:
			return nil, err
		case m.Offset <= offset || m.Offset > offset+maxStep:
			return nil, fmt.Errorf("a mark at %d follows one at %d", m.Offset, offset)
		case len(marks) == maxMarks:
			return nil, fmt.Errorf("there are more than %d marks", maxMarks)
		}
		marks, offset = append(marks, m), m.Offset
	}
}
