package node

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"example.com/awdog/internal/node/control"
)

// The requests on the control socket.
const (
	sendVerb   = "send"
	resumeVerb = "resume"
	statusVerb = "status"
	pardonVerb = "pardon"
)

// errorKinds are the errors that keep their identity across the socket, by their text.
var errorKinds = []error{ErrNotDelivered, ErrNotRunning}

// Client controls a node that runs in another process, as the same user.
type Client struct{ StateDir string }

// SendFile is [Node.Send] or [Node.Resume].
func (c *Client) SendFile(ctx context.Context, file File) (skipped int64, err error) {
	request := control.Request{Verb: sendVerb, Nodes: file.To, Name: []byte(file.Name), Size: sizeOf(file.Data)}
	if file.Resume {
		request.Verb = resumeVerb
	}
	result, err := c.call(ctx, request, file.Data, file.Progress)
	if err == nil && file.Resume {
		err = json.Unmarshal(result, &skipped)
	}
	return skipped, err
}

// Status is [Node.Status].
func (c *Client) Status(ctx context.Context) (status Status, err error) {
	result, err := c.call(ctx, control.Request{Verb: statusVerb}, nil, nil)
	if err == nil {
		err = json.Unmarshal(result, &status)
	}
	return status, err
}

// Pardon is [Node.Pardon].
func (c *Client) Pardon(ctx context.Context, name string) error {
	_, err := c.call(ctx, control.Request{Verb: pardonVerb, Nodes: []string{name}}, nil, nil)
	return err
}

func (c *Client) call(ctx context.Context, request control.Request, body io.Reader, progress func(int64)) (json.RawMessage, error) {
	reply, err := control.Call(ctx, c.StateDir, request, body, progress)
	if errors.Is(err, control.ErrNoAnswer) {
		return nil, fmt.Errorf("%w: %w", ErrNotRunning, err)
	}
	if err != nil || reply.Error == "" {
		return reply.Result, err
	}
	failure := explained{text: reply.Error}
	for _, kind := range errorKinds {
		if kind.Error() == reply.Kind {
			failure.kind = kind
		}
	}
	return nil, failure
}

// explained is an error from the node, which reads as its text and counts as its kind.
type explained struct {
	text string
	kind error
}

func (e explained) Error() string { return e.text }

func (e explained) Unwrap() error { return e.kind }
