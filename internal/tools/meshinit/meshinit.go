// Package meshinit writes the files of a mesh that runs on one machine.
package meshinit

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/fileio/filename"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim/air"
	"example.com/awdog/internal/sim/medium"
)

// The names of the files.
const (
	RosterFile = "roster.yaml"
	AirFile    = "air.yaml"
	NodeFile   = "node.yaml"
	keyFile    = "node.key"
)

const nodeTemplate = `# Paths are relative to this file. docs/deploy.md has all the keys.
version: 1
roster: ../` + RosterFile + `
key: ` + keyFile + `
state: state
inbox: inbox
link: air # or udp or radio, with an interface
address: %s
# tun: awdog0 # for IP, as root, on a machine of its own
`

// Mesh is what to write.
type Mesh struct {
	*topology.Mesh
	Noise    *noise.Noise
	Frames   frame.Options
	Seed     uint64
	Prefixes []netip.Prefix // for the nodes' IP addresses

	Bitrate float64 // of the air's shared channel, in bit/s; 0 means that there is none
}

// Write creates dir, which must be absent or empty. It returns the directory
// of each node within it, in the order of the names.
func Write(dir string, mesh Mesh) (nodeDirs []string, err error) {
	if _, err := frame.NewFormat(mesh.Frames); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return nil, fmt.Errorf("%s is not empty, and keys are never overwritten; name a new directory", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	err = atomicfile.FillDir(dir, func(staging string) (err error) {
		nodeDirs, err = fill(staging, mesh)
		return err
	})
	return nodeDirs, err
}

func fill(dir string, mesh Mesh) ([]string, error) {
	address, err := freePort()
	if err != nil {
		return nil, err
	}
	members, nodeDirs := roster.Roster{Frames: mesh.Frames, Prefixes: mesh.Prefixes}, dirNames(mesh.Names)
	labels := mesh.Labels()
	for id, name := range mesh.Names {
		nodeDir := filepath.Join(dir, nodeDirs[id])
		if err := os.Mkdir(nodeDir, 0o777); err != nil {
			return nil, err
		}
		key, err := roster.CreateKey(filepath.Join(nodeDir, keyFile))
		if err != nil {
			return nil, err
		}
		member := roster.Member{ID: frame.NodeID(id), Name: name, Key: key}
		if labels[id] != name {
			member.HostName = labels[id]
		}
		if err := members.Add(member); err != nil {
			return nil, err
		}
		if err := os.WriteFile(filepath.Join(nodeDir, NodeFile), nodeFile(address, mesh), 0o666); err != nil {
			return nil, err
		}
	}
	if err := members.PlanAddresses(); err != nil {
		return nil, err
	}
	airFile := air.Config{Listen: address, Noise: mesh.Noise, Seed: mesh.Seed, Mesh: mesh.Mesh, Bitrate: mesh.Bitrate}
	return nodeDirs, atomicfile.WriteAll(dir, []atomicfile.Entry{{Name: RosterFile, Content: members.Marshal()}, {Name: AirFile, Content: airFile.Marshal()}})
}

func nodeFile(address netip.AddrPort, mesh Mesh) []byte {
	text := fmt.Appendf(nil, nodeTemplate, address)
	if mesh.Bitrate == 0 {
		return text
	}
	if mesh.Frames.Version >= 2 {
		return fmt.Appendf(text, "rate: %s # a cap; nodes find their share of the channel themselves\n", medium.FormatBitrate(mesh.Bitrate))
	}
	return fmt.Appendf(text, "rate: %s # about a third of the air's bitrate\n", medium.FormatBitrate(float64(medium.NodeRate(mesh.Bitrate))))
}

// dirNames gives each node a directory of its own, also where letter case makes no difference.
func dirNames(names []string) (dirs []string) {
	taken := map[string]bool{RosterFile: true, AirFile: true}
	for _, name := range names {
		n, safe := 1, filename.Safe(name)
		for taken[strings.ToLower(filename.Numbered(safe, n))] {
			n++
		}
		dirs = append(dirs, filename.Numbered(safe, n))
		taken[strings.ToLower(dirs[len(dirs)-1])] = true
	}
	return dirs
}

// freePort stays below the ports that systems hand out, so that no node can take it before the air starts.
func freePort() (address netip.AddrPort, err error) {
	for range 100 {
		address = netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), uint16(10_000+rand.IntN(22_000)))
		var conn *net.UDPConn
		if conn, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(address)); err == nil {
			return address, conn.Close()
		}
	}
	return address, fmt.Errorf("no loopback port is free: %w", err)
}
