package node

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node/control"
)

func (n *Node) openControl() error {
	listener, err := control.Listen(n.config.State)
	if err != nil {
		return fmt.Errorf("control socket: %w", err)
	}
	n.unblock = append(n.unblock, listener.Close)
	n.workers.Go(func() { listener.Serve(n.ctx, n.answer) })
	return nil
}

func (n *Node) answer(ctx context.Context, request control.Request, body io.Reader, progress func(int64)) (reply control.Reply) {
	var err error
	if reply.Result, err = n.carryOut(ctx, request, body, progress); err == nil {
		return reply
	}
	if n.ctx.Err() != nil {
		err = fmt.Errorf("%w: it was stopped before it had finished", ErrNotRunning)
	}
	reply.Error = err.Error()
	for _, kind := range errorKinds {
		if errors.Is(err, kind) {
			reply.Kind = kind.Error()
		}
	}
	return reply
}

func (n *Node) carryOut(ctx context.Context, request control.Request, body io.Reader, progress func(int64)) (json.RawMessage, error) {
	switch {
	case request.Verb == sendVerb || request.Verb == resumeVerb:
		file := File{Name: string(request.Name), Data: body, To: request.Nodes, Resume: request.Verb == resumeVerb, Progress: progress}
		skipped, err := n.sendFile(ctx, file, max(request.Size, -1))
		if err != nil {
			return nil, err
		}
		return json.Marshal(skipped)
	case request.Verb == pardonVerb && len(request.Nodes) == 1:
		return nil, n.Pardon(ctx, request.Nodes[0])
	case request.Verb == statusVerb:
		status, err := n.Status(ctx)
		if err != nil {
			return nil, err
		}
		return json.Marshal(status)
	}
	return nil, fmt.Errorf("the running node does not know the request %s; restart it with this version", input.Quote(request.Verb))
}
