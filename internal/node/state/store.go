// Package state is what a node remembers across restarts. Other nodes appear in
// it by public key, so that a node with a new key starts afresh.
package state

import (
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Version is the newest version of the state file.
const Version = 1

const (
	fileName = "state.db"
	// reserve is written and freed once, so that a full disk does not keep a node from remembering.
	reserve = 1 << 20
	// clocklessStarts is below any start that a clock has given.
	clocklessStarts = 1 << 20
	epoch           = 1_767_225_600 // 2026-01-01, from which starts count seconds
)

var (
	metaBucket    = []byte("meta")
	verdictBucket = []byte("verdicts")
	pardonBucket  = []byte("pardons")
	flowBucket    = []byte("flows")

	versionKey = []byte("version")
	startKey   = []byte("start")
	reserveKey = []byte("reserve")
)

// Key is a node's public key.
type Key [ed25519.PublicKeySize]byte

// Store is an open state directory. Only one process can have it open. It is not safe for concurrent use.
//
// Its methods change what is in memory even when they fail to write. The next
// write that works, or [Store.Flush], makes up for that.
type Store struct {
	// Start is higher than at any earlier opening. It follows the clock where there
	// is one, so that it stays so even if the directory is lost.
	Start uint32

	db              *bbolt.DB
	used, usedSaved uint32 // the next start is above this
	verdicts        map[Key]Verdict
	pardons         map[Key]time.Time
	flows           map[Key]*flowRecord
	unsaved         map[Key]bool
}

// Open creates the directory if need be, and counts a start.
func Open(dir string, now time.Time) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	s := &Store{verdicts: map[Key]Verdict{}, pardons: map[Key]time.Time{}, flows: map[Key]*flowRecord{}, unsaved: map[Key]bool{}}
	path := filepath.Join(dir, fileName)
	err := guard(func() (err error) {
		if s.db, err = bbolt.Open(path, 0o600, &bbolt.Options{Timeout: time.Second}); err != nil {
			return err
		}
		return s.begin(now)
	})
	if err == nil {
		return s, nil
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s is in use: this node is running already", dir)
	}
	if s.db != nil && !errors.Is(err, errDamaged) { // after a panic its locks may be held
		_ = s.db.Close()
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

var errDamaged = errors.New("the file is damaged; move it away, and the node learns the proofs again from its neighbours")

// guard turns bbolt's panics over a damaged file into an error.
func guard(access func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil || errors.Is(err, bolterrors.ErrInvalid) || errors.Is(err, bolterrors.ErrChecksum) {
			err = errDamaged
		}
	}()
	return access()
}

func (s *Store) begin(now time.Time) error {
	err := s.db.Update(func(tx *bbolt.Tx) error {
		if tx.Bucket(metaBucket) == nil {
			return create(tx)
		}
		return s.load(tx)
	})
	if err != nil {
		return err
	}
	// A node with neither a state nor a clock should not repeat the start that it had before it lost them.
	if s.Start == 0 {
		s.Start = rand.Uint32N(clocklessStarts)
	}
	s.Start = startAfter(s.Start, now)
	s.used, s.usedSaved = s.Start, s.Start
	return s.db.Update(func(tx *bbolt.Tx) error {
		meta := tx.Bucket(metaBucket)
		return errors.Join(meta.Delete(reserveKey), meta.Put(startKey, number(uint64(s.Start))))
	})
}

func startAfter(used uint32, now time.Time) uint32 {
	return max(used+1, uint32(min(max(now.Unix()-epoch, 0), 1<<31)))
}

// Restart counts another start, for a node that begins afresh in the same process.
func (s *Store) Restart(now time.Time) error {
	s.Start = startAfter(s.used, now)
	return s.Use(s.Start)
}

func create(tx *bbolt.Tx) error {
	for _, name := range [][]byte{metaBucket, verdictBucket, pardonBucket, flowBucket} {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	meta := tx.Bucket(metaBucket)
	return errors.Join(meta.Put(versionKey, number(Version)), meta.Put(startKey, number(0)), meta.Put(reserveKey, make([]byte, reserve)))
}

// load may panic on a value that is too short, which guard reports as damage.
func (s *Store) load(tx *bbolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	if version := binary.BigEndian.Uint64(meta.Get(versionKey)); version > Version {
		return fmt.Errorf("it has version %d, and this awdog reads up to %d; use a newer one", version, Version)
	}
	s.Start = uint32(binary.BigEndian.Uint64(meta.Get(startKey)))
	return errors.Join(
		tx.Bucket(verdictBucket).ForEach(func(key, value []byte) (err error) {
			s.verdicts[Key(key)], err = unmarshalVerdict(value)
			return err
		}),
		tx.Bucket(pardonBucket).ForEach(func(key, value []byte) error {
			s.pardons[Key(key)] = unmarshalTime(value)
			return nil
		}),
		tx.Bucket(flowBucket).ForEach(func(key, value []byte) error {
			newest := binary.BigEndian.Uint64(value)
			s.flows[Key(key)] = &flowRecord{newest: newest}
			return nil
		}),
	)
}

// Use makes the next start higher than this number.
func (s *Store) Use(start uint32) error {
	s.used = max(s.used, start)
	return s.Flush()
}

func (s *Store) save(node Key) error {
	s.unsaved[node] = true
	return s.Flush()
}

// Flush writes whatever an earlier call could not.
func (s *Store) Flush() error {
	if len(s.unsaved) == 0 && s.used == s.usedSaved {
		return nil
	}
	err := s.db.Update(func(tx *bbolt.Tx) (err error) {
		err = tx.Bucket(metaBucket).Put(startKey, number(uint64(s.used)))
		for node := range s.unsaved {
			err = errors.Join(err, s.write(tx, node))
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", s.db.Path(), err)
	}
	clear(s.unsaved)
	s.usedSaved = s.used
	return nil
}

func (s *Store) write(tx *bbolt.Tx, node Key) error {
	put := func(bucket []byte, present bool, value func() []byte) error {
		if present {
			return tx.Bucket(bucket).Put(node[:], value())
		}
		return tx.Bucket(bucket).Delete(node[:])
	}
	verdict, convicted := s.verdicts[node]
	return errors.Join(
		put(verdictBucket, convicted, verdict.marshal),
		put(pardonBucket, s.Pardoned(node), func() []byte { return marshalTime(s.pardons[node]) }),
		put(flowBucket, s.flows[node] != nil, func() []byte { return number(s.flows[node].newest) }),
	)
}

// Close releases the directory.
func (s *Store) Close() error {
	for lead, record := range s.flows {
		if record.waiting {
			s.unsaved[lead] = true
		}
	}
	return errors.Join(s.Flush(), s.db.Close())
}

func number(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }
