package trust

import (
	"fmt"
	"slices"
	"strings"
)

// Defence is the set of checks that a node makes.
type Defence uint8

// The defences.
const (
	Full     Defence = iota // inference, proofs, and the receiver's check with its fallbacks
	Paper                   // inference convicts, and the receiver checks what it decodes
	Receiver                // the receiver's check and its fallbacks alone
	Marti                   // no coding: plain routing with the watchdog and pathrater of Marti and others
	None
)

var defenceNames = []string{"full", "paper", "receiver", "marti", "none"}

// ParseDefence returns the defence with the given name.
func ParseDefence(name string) (Defence, error) {
	if i := slices.Index(defenceNames, strings.ToLower(name)); i >= 0 {
		return Defence(i), nil
	}
	return 0, fmt.Errorf("no defence is called %q; choose from %s", name, strings.Join(defenceNames, ", "))
}

func (d Defence) String() string { return defenceNames[d] }

// Infers reports whether nodes run the paper's inference on what they overhear.
func (d Defence) Infers() bool { return d == Full || d == Paper }

// Proves reports whether nodes check fingerprints, challenge relays and accept proofs.
func (d Defence) Proves() bool { return d == Full }

// Seals reports whether a receiver hands over only what its source sealed.
func (d Defence) Seals() bool { return d != None }

// FallsBack reports whether a flow in trouble screens its packets and changes its mode.
func (d Defence) FallsBack() bool { return d != None && d != Paper }
