//go:build linux

package e2e

func (m *wifiMesh) startTunnels() map[string]string { m.Skip("no tunnel"); return nil }
