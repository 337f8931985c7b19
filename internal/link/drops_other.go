//go:build !linux

package link

import "net"

func reportDrops(*net.UDPConn) {}
