package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"
)

const (
	maxRequest = 1 << 16
	maxReply   = 1 << 26
	// startTime is how long a call waits for a node that is just starting.
	startTime = 3 * time.Second
	replyTime = time.Second // that a client has to take its reply
)

// Request is what a command wants.
type Request struct {
	Verb  string   `json:"verb"`
	Nodes []string `json:"nodes,omitempty"`
	Name  []byte   `json:"name,omitempty"` // not always UTF-8
	Size  int64    `json:"size,omitempty"`
	// Progress asks for replies that say how far the work has got, before the last.
	Progress bool `json:"progress,omitempty"`
}

// Reply is the node's answer.
type Reply struct {
	Error    string          `json:"error,omitempty"`
	Kind     string          `json:"kind,omitempty"` // of error
	Result   json.RawMessage `json:"result,omitempty"`
	Progress *int64          `json:"progress,omitempty"` // in all replies but the last
}

// Handler answers a request. The body fails, and does not just end, if the client goes away.
// Progress is nil unless the client has asked for it.
type Handler func(ctx context.Context, request Request, body io.Reader, progress func(int64)) Reply

// ErrNoAnswer means that no node was there, or that it stopped before it replied.
var ErrNoAnswer = errors.New("no answer")

// Call sends a request and its body to the node with this state directory, and waits for the reply.
// It may return while a Read of body is still under way. Progress may be nil.
func Call(ctx context.Context, stateDir string, request Request, body io.Reader, progress func(int64)) (Reply, error) {
	request.Progress = progress != nil
	conn, err := dial(ctx, filepath.Join(stateDir, dirName))
	if err != nil {
		return Reply{}, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	go func() {
		// If writing fails, the node has gone or has its reply ready.
		if writeMessage(conn, request) == nil {
			if err := writeBody(conn, body); err != nil {
				cancel(err)
			}
		}
	}()
	for reply := (Reply{}); readMessage(conn, maxReply, &reply) == nil; reply = (Reply{}) {
		if reply.Progress == nil || progress == nil {
			return reply, nil
		}
		progress(*reply.Progress)
	}
	if ctx.Err() != nil {
		return Reply{}, context.Cause(ctx)
	}
	return Reply{}, fmt.Errorf("%w: it stopped before it replied", ErrNoAnswer)
}

func dial(ctx context.Context, dir string) (conn net.Conn, err error) {
	for deadline := time.Now().Add(startTime); ; {
		err := withShortPath(dir, func(path string) (err error) {
			conn, err = new(net.Dialer).DialContext(ctx, "unix", path)
			return err
		})
		switch {
		case err == nil:
			return conn, nil
		case errors.Is(err, fs.ErrPermission):
			return nil, fmt.Errorf("only the user who runs the node can open %s", filepath.Join(dir, socketName))
		case time.Now().After(deadline):
			return nil, fmt.Errorf("%w at %s; start it with awdog node", ErrNoAnswer, filepath.Join(dir, socketName))
		case !pause(ctx):
			return nil, context.Cause(ctx)
		}
	}
}

func serve(ctx context.Context, conn net.Conn, handle Handler) {
	defer func() { _ = conn.Close() }()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.SetReadDeadline(time.Now()) })
	var request Request
	if readMessage(conn, maxRequest, &request) != nil {
		return
	}
	go func() {
		awaitHangUp(ctx, conn)
		cancel()
	}()
	var progress func(int64)
	if request.Progress {
		// A client that is suspended misses some, and the work goes on.
		progress = func(done int64) { answer(conn, Reply{Progress: &done}) }
	}
	answer(conn, handle(ctx, request, &bodyReader{conn: conn}, progress))
}

func answer(conn net.Conn, reply Reply) {
	_ = conn.SetWriteDeadline(time.Now().Add(replyTime))
	_ = writeMessage(conn, reply) // nobody is left to tell
	// Or awaitHangUp could no longer write.
	_ = conn.SetWriteDeadline(time.Time{})
}

// awaitHangUp tries empty writes, which fail once the client has gone. Reading
// would show that only after all of the body, and the handler may not want that yet.
func awaitHangUp(ctx context.Context, conn net.Conn) {
	for pause(ctx) {
		if _, err := conn.Write(nil); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
			return
		}
	}
}

// pause waits a moment, and reports whether ctx is still live.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(50 * time.Millisecond):
		return true
	}
}
