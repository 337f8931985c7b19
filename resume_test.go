package awdog_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"example.com/awdog"
	"example.com/awdog/internal/node"
)

const (
	wholeSize = 400_000
	partSize  = 300_000
)

// cutResumable sends the start of a file from a, and calls cut once each receiver has all of that on its disk.
func (m *mesh) cutResumable(data []byte, cut func(), to ...string) {
	m.Helper()
	rest, failed, source := make(gate), make(chan error), m.nodes["a"]
	ctx, cancel := context.WithCancel(m.Context())
	defer close(rest)
	go func() {
		_, err := source.Resume(ctx, "file", io.MultiReader(bytes.NewReader(data[:partSize]), rest), to...)
		failed <- err
	}()
	for _, receiver := range to {
		m.eventually(receiver+" has the part", func() bool {
			return slices.ContainsFunc(m.inbox(receiver), func(name string) bool {
				info, err := os.Stat(filepath.Join(m.dir, receiver, "inbox", name))
				return err == nil && info.Size() == partSize
			})
		})
	}
	cut()
	if cancel(); <-failed == nil {
		m.Fatal("half a file was confirmed")
	}
}

func (m *mesh) resume(data []byte, to ...string) (skipped int64, err error) {
	ctx, cancel := context.WithTimeout(m.Context(), patience)
	defer cancel()
	return awdog.NewClient(m.load("a")).Resume(ctx, "file", bytes.NewReader(data), to...)
}

func TestAFileGoesOnFromTheConfirmedPart(t *testing.T) {
	t.Parallel()
	for name, cut := range map[string]func(*mesh){
		"the receiver restarts": func(m *mesh) { m.start("d") },
		"the sender restarts":   func(m *mesh) { m.start("a") },
		"the version changes":   func(m *mesh) { m.setVersion(1, time.Time{}); m.awaitVersion("a d", 1) },
		"the mesh is cut":       func(m *mesh) { m.relink("a,b,1 b,d,0"); m.awaitReach(0) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m, data := newMesh(t, "a,d,0.9 a,b,1"), randomBytes(wholeSize)
			m.setVersion(2, time.Time{})
			m.start("a d")
			m.cutResumable(data, func() { cut(m) }, "d")
			m.relink(pair)
			before := m.status("d").Traffic.BytesReceived
			if skipped := must(m.resume(data, "d"))(t); skipped != partSize {
				t.Errorf("it skipped %d bytes", skipped)
			}
			m.wantFile("d", "file", data)
			if carried := m.status("d").Traffic.BytesReceived - before; carried > wholeSize-partSize+1000 || len(m.inbox("d")) != 1 {
				t.Errorf("%d bytes came again, and the inbox has %q", carried, m.inbox("d"))
			}
		})
	}
}

func TestResumingSkipsOnlyWhatIsUnchangedAndAtAllReceivers(t *testing.T) {
	t.Parallel()
	m, data := newMesh(t, "a,d,1 a,b,1 a,e,1"), randomBytes(wholeSize)
	m.setVersion(2, time.Time{})
	m.start("a b d")
	m.start("e", func(c *awdog.Config) { c.Inbox = "" })
	m.cutResumable(data, func() {}, "b", "d")
	data[150_000]++
	_, err := m.resume(data, "b", "d", "e")
	wantFailure(t, err, "to e: it refused the data")
	m.wantFile("b", "file", data)
	m.wantFile("d", "file", data)

	m.cutResumable(data, func() {}, "d")
	if skipped := must(m.resume(data, "b", "d"))(t); skipped != 0 {
		t.Errorf("it skipped %d bytes that b lacks", skipped)
	}
	m.wantFile("b", "file-2", data)
	m.wantFile("d", "file-2", data)

	m.cutResumable(data, func() {}, "d")
	data[150_000]++
	if skipped := must(m.resume(data, "d"))(t); skipped != 128<<10 {
		t.Errorf("it skipped %d bytes of a file that changed at 150000", skipped)
	}
	m.wantFile("d", "file-3", data)
}

func TestProgressIsWhatTheReceiverHasConfirmed(t *testing.T) {
	t.Parallel()
	const taken = 100_000
	m, goOn := newMesh(t, pair), make(gate)
	m.setVersion(2, time.Time{})
	m.start("a")
	m.start("d", func(c *awdog.Config) {
		c.Receive = func(_ context.Context, file awdog.Transfer) error {
			_, err := io.Copy(io.Discard, io.MultiReader(io.LimitReader(file, taken), goOn, file))
			return err
		}
	})
	var last int64
	still := 0
	client := node.Client{StateDir: m.load("a").State}
	must(client.SendFile(t.Context(), node.File{Name: "file", Data: bytes.NewReader(randomBytes(wholeSize)), To: []string{"d"}, Resume: true, Progress: func(confirmed int64) {
		if confirmed < last || confirmed > wholeSize || still < 3 && confirmed > taken {
			t.Errorf("%d bytes after %d, where the receiver stops at %d", confirmed, last, taken)
		}
		if last = confirmed; confirmed > 0 {
			if still++; still == 3 {
				close(goOn)
			}
		}
	}}))(t)
}
