package inbox

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/filename"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node/resume"
)

// The part of a file that can be resumed is kept when its transfer fails. It is only the file's
// first bytes, with no record beside it, so no crash can leave it inconsistent.

const (
	keptPrefix = ".awdog-resume-"
	// KeptFor is how long a part stays after its last byte came.
	KeptFor = 7 * 24 * time.Hour
)

// ErrNoPart means that the inbox does not have the part from which a file was to go on.
var ErrNoPart = errors.New("the part that it was to go on from has changed or gone")

// keptName differs between senders, so that none can learn of another's part, or add to it.
func keptName(sender, name string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q%q", sender, name))
	return fmt.Sprintf("%s%x", keptPrefix, sum[:16])
}

// Held returns the marks of the part that is kept of a sender's file. There are none without one.
func (b *Inbox) Held(ctx context.Context, sender, name string) ([]resume.Mark, error) {
	b.Expire()
	file, err := os.Open(filepath.Join(b.dir, keptName(sender, name)))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return resume.Marks(input.Until(ctx, file))
}

// Resume is Store for a file whose part is kept if the data fails. The data is what follows the mark.
func (b *Inbox) Resume(ctx context.Context, sender, name string, expected int64, from resume.Mark, data io.Reader) (path string, err error) {
	p, err := b.takeUp(keptName(sender, name), expected, from.Offset)
	if err != nil {
		return "", err
	}
	defer p.release()
	// This is the first promise: what was on the disk counts only if the sender has signed for it.
	if matches, err := from.Matches(input.Until(ctx, p.file)); err != nil {
		return "", err
	} else if !matches {
		return "", ErrNoPart
	}
	if err := p.cutAt(from.Offset); err != nil {
		return "", err
	}
	// There is no buffer, so all that has been confirmed outlives the process.
	if _, err = io.Copy(p, data); err != nil {
		// On a disk that is full, a hidden part would only be in the way.
		p.keep = !p.failed
		return "", err
	}
	p.keep = false
	return p.finish(filename.Safe(name))
}

// takeUp opens a kept part, or a new one, and moves its share of the quota to the files that are arriving.
func (b *Inbox) takeUp(kept string, expected, offset int64) (*partial, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.resuming[kept] {
		return nil, errors.New("the same file is arriving already")
	}
	b.resuming[kept] = true
	// The old part does not count, since the new file takes its place.
	err := b.admit(max(expected, offset))
	var file *os.File
	if err == nil {
		file, err = os.OpenFile(filepath.Join(b.dir, kept), os.O_RDWR|os.O_CREATE, fileMode)
	}
	if err != nil {
		delete(b.resuming, kept)
		return nil, err
	}
	b.arriving += offset
	return &partial{inbox: b, file: file, path: file.Name(), charged: offset, keep: true}, nil
}

func (p *partial) cutAt(offset int64) error {
	p.written, p.synced = offset, offset
	return p.file.Truncate(offset)
}

// Expire removes the parts that nobody has resumed in time. One that cannot be removed still counts against the quota.
func (b *Inbox) Expire() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	_ = b.count() // The next file reports a directory that cannot be read.
}

// expired removes a file if it is a kept part whose time is over.
func (b *Inbox) expired(info fs.FileInfo) bool {
	return strings.HasPrefix(info.Name(), keptPrefix) && time.Since(info.ModTime()) > KeptFor && os.Remove(filepath.Join(b.dir, info.Name())) == nil
}
