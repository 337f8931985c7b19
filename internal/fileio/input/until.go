package input

import (
	"context"
	"io"
)

// Until returns a reader that fails once ctx has ended, so that nobody waits for the rest of a long file.
func Until(ctx context.Context, data io.Reader) io.Reader { return until{ctx, data} }

type until struct {
	ctx  context.Context
	data io.Reader
}

func (r until) Read(p []byte) (int, error) {
	if r.ctx.Err() != nil {
		return 0, context.Cause(r.ctx)
	}
	return r.data.Read(p)
}
