//go:build !linux

package radio

import (
	"fmt"
	"runtime"

	"golang.org/x/net/bpf"
)

func listen(string, []bpf.Instruction) (packets, error) {
	return nil, fmt.Errorf("raw 802.11 needs Linux, and this is %s; use a UDP link", runtime.GOOS)
}
