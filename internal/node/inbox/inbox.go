// Package inbox stores the files that a node is sent. A file gets its name only
// when all of it is on disk, never replaces another, and counts against a quota.
package inbox

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"example.com/awdog/internal/fileio/filename"
)

const (
	dirMode       = 0o750
	fileMode      = 0o640
	partialPrefix = ".awdog-partial-" // no name from a sender starts with a dot
	minCharge     = 4096              // for a file, so that empty ones cannot use up the disk's inodes
	syncEvery     = 16 << 20          // bytes, so that the last sync does not hold up the confirmation
)

// ErrQuota means that a file would take the inbox past its quota.
var ErrQuota = errors.New("the inbox's quota would be exceeded")

// Inbox is a directory of received files. It is safe for concurrent use.
type Inbox struct {
	dir   string
	quota int64

	mutex    sync.Mutex
	stored   int64 // when last counted
	kept     int64 // of that, in parts that wait to be resumed
	arriving int64
	resuming map[string]bool // the names of the kept parts that are arriving
}

// Open creates the directory if need be, and removes what a crash left unfinished and cannot be resumed.
func Open(dir string, quota int64) (*Inbox, error) {
	if err := os.MkdirAll(dir, dirMode); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), partialPrefix) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return &Inbox{dir: dir, quota: quota, resuming: map[string]bool{}}, err
}

// Store saves data, and returns its path once it would survive a power cut.
// With the expected size it refuses at once what cannot fit.
func (b *Inbox) Store(name string, expected int64, data io.Reader) (path string, err error) {
	b.mutex.Lock()
	err = b.admit(expected)
	b.mutex.Unlock()
	if err != nil {
		return "", err
	}
	file, err := os.OpenFile(filepath.Join(b.dir, partialPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
	if err != nil {
		return "", err
	}
	p := &partial{inbox: b, file: file, path: file.Name()}
	defer p.release()
	buffered := bufio.NewWriterSize(p, 1<<16)
	if _, err := io.Copy(buffered, data); err != nil {
		return "", err
	}
	if err := buffered.Flush(); err != nil {
		return "", err
	}
	return p.finish(filename.Safe(name))
}

// admit is called with the mutex held, as are fits and count.
func (b *Inbox) admit(expected int64) error {
	if err := os.MkdirAll(b.dir, dirMode); err != nil { // its owner may have moved it away
		return err
	}
	if err := b.count(); err != nil {
		return err
	}
	return b.fits(max(expected, minCharge))
}

func (b *Inbox) fits(size int64) error {
	used := b.stored + b.arriving
	if size <= b.quota-used {
		return nil
	}
	err := fmt.Errorf("%w: %d of %d bytes are in use", ErrQuota, used, b.quota)
	if b.kept > 0 {
		err = fmt.Errorf("%w, %d of them by parts that wait to be resumed (%s*)", err, b.kept, keptPrefix)
	}
	return err
}

// count looks at the directory afresh, since its owner takes files out.
func (b *Inbox) count() error {
	entries, err := os.ReadDir(b.dir)
	b.stored, b.kept = 0, 0
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil || strings.HasPrefix(entry.Name(), partialPrefix) || b.resuming[entry.Name()] || b.expired(info) {
			continue
		}
		charge := max(info.Size(), minCharge)
		if b.stored += charge; strings.HasPrefix(entry.Name(), keptPrefix) {
			b.kept += charge
		}
	}
	return err
}

// partial is a file that is still arriving.
type partial struct {
	inbox                    *Inbox
	file                     *os.File
	path                     string // where it is now
	written, charged, synced int64
	failed                   bool // a write has
	keep                     bool // it stays when it is released, unless it is empty
}

func (p *partial) Write(data []byte) (n int, err error) {
	defer func() { p.failed = p.failed || err != nil }()
	if err := p.charge(p.written + int64(len(data))); err != nil {
		return 0, err
	}
	n, err = p.file.Write(data)
	if p.written += int64(n); err == nil && p.written-p.synced >= syncEvery {
		p.synced, err = p.written, p.file.Sync()
	}
	return n, err
}

// charge raises the file's share of the quota to total.
func (p *partial) charge(total int64) error {
	b, more := p.inbox, max(total-p.charged, 0)
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.fits(more) != nil {
		if err := errors.Join(b.count(), b.fits(more)); err != nil {
			return err
		}
	}
	p.charged, b.arriving = p.charged+more, b.arriving+more
	return nil
}

// finish gives the file a name, once all of it is on disk.
func (p *partial) finish(name string) (path string, err error) {
	if err := errors.Join(p.charge(minCharge), p.file.Sync(), p.file.Close()); err != nil {
		return "", err
	}
	// A crash in mid-publishing leaves both names. Under that of a kept part, a next transfer would write into the stored file.
	if strings.HasPrefix(filepath.Base(p.path), keptPrefix) {
		passing := filepath.Join(p.inbox.dir, partialPrefix+rand.Text())
		if err := os.Rename(p.path, passing); err != nil {
			return "", err
		}
		p.path = passing
	}
	return p.publish(name)
}

func (p *partial) publish(name string) (string, error) {
	b := p.inbox
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for n := 1; ; n++ {
		path := filepath.Join(b.dir, filename.Numbered(name, n))
		switch err := claim(p.path, path); {
		case errors.Is(err, fs.ErrExist):
			continue
		case err != nil:
			return "", err
		}
		b.stored, b.arriving, p.charged = b.stored+p.charged, b.arriving-p.charged, 0
		_ = os.Remove(p.path) // gone already, if it was renamed
		return path, syncDir(b.dir)
	}
}

// release ends the file's arrival, however that went.
func (p *partial) release() {
	info, err := p.file.Stat()
	_ = p.file.Close()
	if !p.keep || err != nil || info.Size() == 0 {
		_ = os.Remove(p.path)
	}
	b := p.inbox
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.arriving -= p.charged
	delete(b.resuming, filepath.Base(p.file.Name()))
	if p.keep {
		_ = b.count() // The next file reports a directory that cannot be read.
	}
}

// claim gives a file a name that nothing has. A link does that in one step. FAT, as on memory cards, has none.
func claim(from, to string) error {
	if err := os.Link(from, to); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}

func syncDir(path string) error {
	if filepath.Separator != '/' { // Windows cannot
		return nil
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
