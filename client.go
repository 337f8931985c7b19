package awdog

import (
	"context"
	"io"

	"example.com/awdog/internal/node"
)

// Client controls a node that runs in another process, as the same user.
type Client struct{ remote node.Client }

// NewClient returns a client for the node with this configuration. Each call
// waits a few seconds for a node that is still starting.
func NewClient(config Config) *Client { return &Client{node.Client{StateDir: config.State}} }

// Send is [Node.Send].
func (c *Client) Send(ctx context.Context, name string, data io.Reader, to ...string) error {
	_, err := c.remote.SendFile(ctx, node.File{Name: name, Data: data, To: to})
	return err
}

// Resume is [Node.Resume].
func (c *Client) Resume(ctx context.Context, name string, data io.Reader, to ...string) (skipped int64, err error) {
	return c.remote.SendFile(ctx, node.File{Name: name, Data: data, To: to, Resume: true})
}

// Status is [Node.Status].
func (c *Client) Status(ctx context.Context) (Status, error) { return c.remote.Status(ctx) }

// Pardon is [Node.Pardon].
func (c *Client) Pardon(ctx context.Context, name string) error { return c.remote.Pardon(ctx, name) }
