package control

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
	"time"
)

func listen(t *testing.T, handle Handler) (stateDir string) {
	stateDir, err := os.MkdirTemp("", "awdog") // t.TempDir is too long for a socket on some systems
	if err != nil {
		t.Fatal(err)
	}
	l, err := Listen(stateDir)
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { l.Serve(t.Context(), handle) })
	t.Cleanup(func() {
		_ = l.Close()
		serving.Wait()
		_ = os.RemoveAll(stateDir)
	})
	return stateDir
}

func TestABodyThatFailsNeverLooksWhole(t *testing.T) {
	read := make(chan error, 1)
	dir := listen(t, func(_ context.Context, _ Request, body io.Reader, _ func(int64)) Reply {
		_, err := io.ReadAll(body)
		read <- err
		return Reply{}
	})
	cut := fmt.Errorf("connection lost: %w", io.EOF)
	if _, err := Call(t.Context(), dir, Request{}, iotest.ErrReader(cut), nil); !errors.Is(err, cut) {
		t.Errorf("the client got %v", err)
	}
	if <-read == nil {
		t.Error("the node took half a body for all of it")
	}
}

func TestAHangUpIsNoticedWhileTheBodyIsNotRead(t *testing.T) {
	ctx, hangUp := context.WithCancel(t.Context())
	noticed := make(chan struct{})
	dir := listen(t, func(ctx context.Context, _ Request, _ io.Reader, _ func(int64)) Reply {
		hangUp()
		<-ctx.Done()
		close(noticed)
		return Reply{}
	})
	if _, err := Call(ctx, dir, Request{}, bytes.NewReader(make([]byte, 1<<20)), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	select {
	case <-noticed:
	case <-time.After(20 * time.Second):
		t.Error("the node is still at work for a client that has gone")
	}
}

func TestWaitingForANodeEndsWithTheCause(t *testing.T) {
	late := errors.New("too late")
	ctx, cancel := context.WithTimeoutCause(t.Context(), time.Millisecond, late)
	defer cancel()
	if _, err := Call(ctx, t.TempDir(), Request{}, nil, nil); !errors.Is(err, late) {
		t.Errorf("got %v", err)
	}
}

func TestProgressComesBeforeTheReplyAndOnlyIfAskedFor(t *testing.T) {
	dir := listen(t, func(_ context.Context, _ Request, _ io.Reader, progress func(int64)) Reply {
		if progress == nil {
			return Reply{Error: "not asked"}
		}
		progress(0)
		progress(7)
		return Reply{Error: "asked"}
	})
	var told []int64
	reply, err := Call(t.Context(), dir, Request{}, nil, func(done int64) { told = append(told, done) })
	if err != nil || reply.Error != "asked" || !slices.Equal(told, []int64{0, 7}) {
		t.Errorf("got %+v after %v: %v", reply, told, err)
	}
	if reply, err := Call(t.Context(), dir, Request{}, nil, nil); err != nil || reply.Error != "not asked" {
		t.Errorf("got %+v: %v", reply, err)
	}
}
