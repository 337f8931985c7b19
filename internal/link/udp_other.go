//go:build !linux

package link

// speedUp leaves the portable ways to read and to broadcast.
func (*UDP) speedUp() error { return nil }
