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
	return c.remote.Send(ctx, name, data, to...)
}

// Status is [Node.Status].
func (c *Client) Status(ctx context.Context) (Status, error) { return c.remote.Status(ctx) }

// Pardon is [Node.Pardon].
func (c *Client) Pardon(ctx context.Context, name string) error { return c.remote.Pardon(ctx, name) }
