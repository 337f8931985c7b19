// Package roster is the list of a mesh's nodes and their public keys, and the
// private keys that go with it. docs/deploy.md describes both files.
package roster

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/fileio/yamlfile"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/signature"
)

// Version is the newest version of the roster file. A roster's version is also that of the mesh's frames.
const Version = frame.Version

const maxName = 255

// Member is one node.
type Member struct {
	ID   frame.NodeID // its name in frames
	Name string       // safe to print
	Key  ed25519.PublicKey
	// Forgeable means that anybody can sign for the key, so nothing counts as signed by this node.
	Forgeable bool
	// HostName is a second name by which people may call the node. It may be empty.
	HostName string
	// Subnets are the networks behind the node, to which it is a gateway.
	Subnets []netip.Prefix
}

// Roster is all that the nodes of a mesh have to agree on.
type Roster struct {
	Frames  frame.Options
	Members []Member
	// Prefixes are those that the file gives for the nodes' own addresses.
	Prefixes []netip.Prefix
	Groups   []Group
	// ValidFrom, if set, is the time until which a node goes on with the roster that it had before.
	ValidFrom time.Time

	network network
	ids     []frame.NodeID // in the order of Members
	byID    map[frame.NodeID]int
	byName  map[string]int
	byKey   map[string]int
}

// Add lists another node, unless its id, name or key is taken.
func (r *Roster) Add(m Member) error {
	if r.byID == nil {
		r.byID, r.byName, r.byKey = make(map[frame.NodeID]int), make(map[string]int), make(map[string]int)
	}
	if m.Name == "" || len(m.Name) > maxName || strings.ContainsFunc(m.Name, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return fmt.Errorf("the name %s is not from 1 to %d printable bytes", input.Quote(m.Name), maxName)
	}
	if strings.ContainsFunc(m.HostName, unicode.IsControl) {
		return fmt.Errorf("the host name %s holds a control character", input.Quote(m.HostName))
	}
	if other, taken := r.ByID(m.ID); taken {
		return fmt.Errorf("%s has the id %d, as %s does", m.Name, m.ID, other.Name)
	}
	if _, taken := r.byName[m.Name]; taken {
		return fmt.Errorf("two nodes are called %s", m.Name)
	}
	if other, taken := r.ByKey(m.Key); taken {
		return fmt.Errorf("%s has the same key as %s", m.Name, other.Name)
	}
	m.Forgeable = signature.Forgeable(m.Key)
	at := len(r.Members)
	r.ids = append(r.ids, m.ID)
	r.Members, r.byID[m.ID], r.byName[m.Name], r.byKey[string(m.Key)] = append(r.Members, m), at, at, at
	return nil
}

// ByID returns the node that frames call id.
func (r *Roster) ByID(id frame.NodeID) (Member, bool) { return lookUp(r, r.byID, id) }

// ByKey returns the node with a public key.
func (r *Roster) ByKey(key ed25519.PublicKey) (Member, bool) { return lookUp(r, r.byKey, string(key)) }

func lookUp[K comparable](r *Roster, index map[K]int, key K) (Member, bool) {
	if at, ok := index[key]; ok {
		return r.Members[at], true
	}
	return Member{}, false
}

// Find returns the node with a name or else a host name, or an error with the nearest names.
func (r *Roster) Find(name string) (Member, error) {
	if m, ok := lookUp(r, r.byName, name); ok {
		return m, nil
	}
	var names []string
	var hosts []Member
	for _, m := range r.Members {
		if names = append(names, m.Name); m.HostName == "" {
			continue
		}
		if names = append(names, m.HostName); m.HostName == name {
			hosts = append(hosts, m)
		}
	}
	switch {
	case len(hosts) == 1:
		return hosts[0], nil
	case len(hosts) > 1:
		return Member{}, fmt.Errorf("%d nodes have the host name %s: give a name, such as %s", len(hosts), input.Quote(name), hosts[0].Name)
	}
	return Member{}, fmt.Errorf("no node in the roster is called %s%s", input.Quote(name), input.Hint(name, names))
}

// RosterNames returns the names with each host name replaced by its node's name. One that Find refuses stays.
func (r *Roster) RosterNames(names []string) []string {
	names = slices.Clone(names)
	for i, name := range names {
		if m, err := r.Find(name); err == nil {
			names[i] = m.Name
		}
	}
	return names
}

// Name returns a node's name, or its number if it is not listed.
func (r *Roster) Name(id frame.NodeID) string {
	if m, ok := r.ByID(id); ok {
		return m.Name
	}
	return "#" + strconv.Itoa(int(id))
}

// Verify implements [frame.Roster].
func (r *Roster) Verify(signer frame.NodeID, message []byte, signed frame.Signature) bool {
	m, ok := r.ByID(signer)
	return ok && !m.Forgeable && signature.Verify(m.Key, message, signed[:])
}

// Load reads a roster file.
func Load(path string) (*Roster, error) {
	r := new(Roster)
	r.Frames.Version = 1
	fields := slices.Concat([]yamlfile.Field{
		{Key: "version", Read: yamlfile.Int(&r.Frames.Version, 1, Version)},
		{Key: "valid_from", Read: yamlfile.Time(&r.ValidFrom)},
		{Key: "ip", Read: yamlfile.Each(&r.Prefixes, readPrefix)},
		{Key: "groups", Read: yamlfile.Each(&r.Groups, readGroup)},
		{Key: "nodes", Read: yamlfile.List(r.readMember), Required: true},
	}, FrameFields(&r.Frames))
	if err := yamlfile.Read(path, Version, fields...); err != nil {
		return nil, err
	}
	if _, err := frame.NewFormat(r.Frames); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := r.PlanAddresses(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// FrameFields are the keys of a file that choose the frame format.
func FrameFields(options *frame.Options) []yamlfile.Field {
	return []yamlfile.Field{
		{Key: "frame_size", Read: yamlfile.Int(&options.Size, frame.MinSize, frame.Size)},
		{Key: "parity", Read: yamlfile.Int(&options.Parity, 0, frame.MaxParity)},
		{Key: "header_ber", Read: yamlfile.Number(&options.HeaderBER, 0, frame.MaxHeaderBER)},
		{Key: "delta", Read: yamlfile.Int(&options.Delta, 0, frame.MaxDelta)},
		{Key: "delta_sample", Read: yamlfile.Int(&options.DeltaSample, 0, frame.Size)},
	}
}

func (r *Roster) readMember(v yamlfile.Value) {
	var m Member
	var id int
	v.Fields(
		yamlfile.Field{Key: "name", Read: yamlfile.Text(&m.Name), Required: true},
		yamlfile.Field{Key: "host_name", Read: yamlfile.Text(&m.HostName)},
		yamlfile.Field{Key: "subnets", Read: yamlfile.Each(&m.Subnets, readPrefix)},
		yamlfile.Field{Key: "id", Read: yamlfile.Int(&id, 0, frame.MaxNodes-1), Required: true},
		yamlfile.Field{Key: "key", Required: true, Read: yamlfile.Scalar(func(text string) (err error) {
			if m.Key, err = base64.StdEncoding.DecodeString(text); err != nil || len(m.Key) != ed25519.PublicKeySize {
				return errors.New("it is not a public key as awdog keygen prints one")
			}
			return nil
		})},
	)
	m.ID = frame.NodeID(id)
	if remark := v.Remark("host_name"); m.HostName == "" && !strings.ContainsFunc(remark, unicode.IsControl) {
		m.HostName = remark
	}
	if err := r.Add(m); err != nil {
		v.Fail("has a fault: %v", err)
	}
}

// PublicKeyText returns a key as a roster has it.
func PublicKeyText(key ed25519.PublicKey) string { return base64.StdEncoding.EncodeToString(key) }

// Marshal returns the roster's file.
func (r *Roster) Marshal() []byte {
	o := r.Frames
	text := fmt.Appendf(nil, "# Every node of the mesh needs the same copy. A node keeps its id for good.\nversion: %d\n", max(o.Version, 1))
	if !r.ValidFrom.IsZero() {
		text = fmt.Appendf(text, "valid_from: %s\n", r.ValidFrom.Format(time.RFC3339Nano))
	}
	if o.Size != 0 && o.Size != frame.Size {
		text = fmt.Appendf(text, "frame_size: %d\n", o.Size)
	}
	if o.Parity != 0 || o.HeaderBER != 0 || o.Delta != 0 {
		text = fmt.Appendf(text, "parity: %d\nheader_ber: %v\ndelta: %d\ndelta_sample: %d\n", o.Parity, o.HeaderBER, o.Delta, o.DeltaSample)
	}
	text = append(r.appendNetwork(text), "nodes:\n"...)
	for _, m := range r.Members {
		text = fmt.Appendf(text, "  - {name: %s, id: %d, key: %q", yamlfile.Quote(m.Name), m.ID, PublicKeyText(m.Key))
		if len(m.Subnets) > 0 {
			text = append(text, ", subnets: "+flowList(m.Subnets)...)
		}
		text = append(text, '}')
		if m.HostName != "" {
			// The first release refuses a key that it does not know, and has to read version 1.
			text = append(text, " # host_name: "+yamlfile.Quote(m.HostName)...)
		}
		text = append(text, '\n')
	}
	return text
}
