//go:build !linux

package device

import "net"

func lookAtWifi(net.Interface) Wifi { return Wifi{} }
