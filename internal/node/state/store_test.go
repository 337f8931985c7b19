package state

import (
	"compress/gzip"
	"encoding/binary"
	"errors"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"example.com/awdog/internal/protocol/frame"
)

var update = flag.Bool("update", false, "write the sample of the current version")

const sample = "testdata/version1.db.gz"

var (
	noClock                = time.Unix(0, 0)
	guilty, pardoned, lead = Key{1}, Key{2}, Key{3}
	flow                   = frame.Nonce{3: 5, 7: 2}
	verdict                = Verdict{
		Proof: &frame.Proof{Finder: 3, Accused: frame.Data{Header: frame.Header{Sender: 1}, Packet: []byte("packet")}},
		At:    time.Date(2026, 12, 1, 0, 0, 0, 0, time.UTC),
	}
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string, now time.Time) *Store {
	t.Helper()
	s, err := Open(dir, now)
	check(t, err)
	return s
}

func filled(t *testing.T) (dir string, file []byte) {
	dir = t.TempDir()
	s := open(t, dir, noClock)
	check(t, errors.Join(s.Convict(guilty, verdict), s.Convict(pardoned, verdict), s.Pardon(pardoned, verdict.At), s.Join(lead, flow, 0), s.Close()))
	file, err := os.ReadFile(filepath.Join(dir, fileName))
	check(t, err)
	return dir, file
}

func wantFilled(t *testing.T, dir string) {
	s := open(t, dir, noClock)
	defer func() { check(t, s.Close()) }()
	got, _ := s.Verdict(guilty)
	if _, convicted := s.Verdict(pardoned); !reflect.DeepEqual(got, verdict) || convicted || !s.Pardoned(pardoned) || s.Pardoned(guilty) {
		t.Errorf("verdicts %+v, pardons %v", s.verdicts, s.pardons)
	}
	if s.Newest(lead) != flow.Order() || s.Newest(guilty) != 0 || s.Start < 2 {
		t.Errorf("flows %+v, start %d", s.flows[lead], s.Start)
	}
}

func TestAllSurvivesARestart(t *testing.T) {
	dir, file := filled(t)
	wantFilled(t, dir)
	if *update {
		out, err := os.Create(sample)
		check(t, err)
		packed := gzip.NewWriter(out)
		_, err = packed.Write(file)
		check(t, errors.Join(err, packed.Close(), out.Close()))
	}
}

func TestVersionOneOpens(t *testing.T) {
	if slices.Equal(number(1), binary.NativeEndian.AppendUint64(nil, 1)) {
		t.Skip("bbolt's pages are in the byte order of their machine, and the sample is little-endian")
	}
	packed, err := os.Open(sample)
	check(t, err)
	defer func() { check(t, packed.Close()) }()
	unpacked, err := gzip.NewReader(packed)
	check(t, err)
	file, err := io.ReadAll(unpacked)
	dir := t.TempDir()
	check(t, errors.Join(err, os.WriteFile(filepath.Join(dir, fileName), file, 0o600)))
	wantFilled(t, dir)
}

func TestStartsRiseWhenTheClockOrTheDiskFails(t *testing.T) {
	dir, now := t.TempDir(), time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	var last uint32
	for _, start := range []struct {
		dir string
		now time.Time
	}{{dir, now}, {dir, now}, {dir, noClock}, {t.TempDir(), now.Add(time.Minute)}} {
		s := open(t, start.dir, start.now)
		if check(t, errors.Join(s.Use(s.Start+3), s.Close())); s.Start <= last {
			t.Errorf("start %d after %d", s.Start, last)
		}
		last = s.Start + 3
	}
}

func TestAFloodOfFlowsCostsFewWritesAndLosesNone(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, noClock)
	s.db.NoSync = true
	writes := func() (id int) {
		check(t, s.db.View(func(tx *bbolt.Tx) error { id = tx.ID(); return nil }))
		return id
	}
	before, last := writes(), frame.Nonce{}
	for count := range uint32(6000) {
		now := time.Duration(count) * 10 * time.Millisecond
		last = frame.NewNonce(s.Start, count, [8]byte{})
		check(t, errors.Join(s.Join(lead, last, now), s.SaveFlows(now)))
	}
	if got := writes() - before; got < writeBurst || got > writeBurst+6 {
		t.Errorf("%d writes in a minute", got)
	}
	check(t, s.Close())
	s = open(t, dir, noClock)
	if check(t, s.Close()); s.Newest(lead) != last.Order() {
		t.Error("the last flow was not kept")
	}
}

func TestANewerFileIsRefused(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, noClock)
	check(t, errors.Join(s.db.Update(func(tx *bbolt.Tx) error { return tx.Bucket(metaBucket).Put(versionKey, number(Version+1)) }), s.Close()))
	if _, err := Open(dir, noClock); err == nil || !strings.Contains(err.Error(), "use a newer one") {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsAnError(t *testing.T) {
	_, file := filled(t)
	noise := make([]byte, len(file))
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	pages := 2 * os.Getpagesize()
	for name, damaged := range map[string][]byte{
		"noise": noise, "text": []byte("hello"), "cut": file[:pages],
		"noise after the first pages": slices.Concat(file[:pages], noise[pages:]),
		"zeros after the first pages": slices.Concat(file[:pages], make([]byte, len(file)-pages)),
	} {
		dir := t.TempDir()
		check(t, os.WriteFile(filepath.Join(dir, fileName), damaged, 0o600))
		if _, err := Open(dir, noClock); err == nil || !strings.Contains(err.Error(), fileName) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
