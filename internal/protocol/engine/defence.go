package engine

import (
	"fmt"
	"slices"
	"strings"
)

// Defence is which lines of defence a node uses.
type Defence uint8

// The defences.
const (
	Full     Defence = iota // all three lines
	Paper                   // line 1 convicts, and the receiver checks what it decodes
	Receiver                // line 3 alone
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

// infers is line 1.
func (d Defence) infers() bool { return d == Full || d == Paper }

// proves is line 2.
func (d Defence) proves() bool { return d == Full }

// seals is the first half of line 3: the receiver releases only what a source signed.
func (d Defence) seals() bool { return d != None }

// fallsBack is the second half: audits, other paths and plain forwarding.
func (d Defence) fallsBack() bool { return d != None && d != Paper }
