package node

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/link"
	"example.com/awdog/internal/link/device"
	"example.com/awdog/internal/link/radio"
	"example.com/awdog/internal/link/tun"
)

// trialTime is for how long the doctor listens to a radio.
const trialTime = 3 * time.Second

// Outcome is how one of the doctor's checks went.
type Outcome string

// The outcomes.
const (
	Passed  Outcome = "ok"
	Doubted Outcome = "warning" // the node runs, but data may not arrive
	Failed  Outcome = "failed"  // the node does not start, or cannot send
)

// Finding is the result of one check.
type Finding struct {
	Subject string  `json:"subject"`
	Outcome Outcome `json:"outcome"`
	Detail  string  `json:"detail"`
}

// checkup collects findings.
type checkup []Finding

func (c *checkup) add(subject string, outcome Outcome, detail string) {
	*c = append(*c, Finding{subject, outcome, detail})
}

// judge adds a failure or else a pass, and reports whether it was a pass.
func (c *checkup) judge(subject string, err error, passed string) bool {
	if err != nil {
		c.add(subject, Failed, err.Error())
	} else {
		c.add(subject, Passed, passed)
	}
	return err == nil
}

// Examine checks, with the rights of this process, whether a node could run. It leaves
// nothing behind, and does not disturb a node that is running.
func Examine(config Config) []Finding {
	var c checkup
	self, err := identify(config)
	if err != nil {
		c.add("roster", Failed, err.Error())
	} else {
		c.add("roster", Passed, fmt.Sprintf("the key is that of %s, with the id %d; %d listed in all", self.member.Name, self.member.ID, len(self.roster.Members)))
		for _, s := range config.Streams {
			c.examineStream(s, self)
		}
	}
	c.judge("state", checkWritable(config.State), config.State+" can be written")
	if config.Inbox != "" {
		c.judge("inbox", checkWritable(config.Inbox), config.Inbox+" can be written")
	}
	if config.Tun != "" && self.roster != nil {
		c.judge("tun", cmp.Or(checkTunnel(config, self.roster), tun.Check()), "the node may make the interface "+config.Tun)
	}
	for _, l := range config.links() {
		if l.Medium.Kind == Air {
			_, err := net.ResolveUDPAddr("udp", l.Medium.Address)
			c.judge("link", err, "the emulated air is expected at "+l.Medium.Address)
		} else {
			c.examineInterface(l, self.roster != nil && self.roster.Frames.HeaderBER > 0)
		}
	}
	return c
}

// checkWritable tries a directory, or the nearest above it that exists, since the node makes the rest.
func checkWritable(dir string) error {
	nearest := dir
	for {
		if _, err := os.Stat(nearest); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(nearest) == nearest {
			break
		}
		nearest = filepath.Dir(nearest)
	}
	file, err := os.CreateTemp(nearest, ".awdog-doctor-")
	if failure := new(fs.PathError); errors.As(err, &failure) {
		return fmt.Errorf("cannot write in %s: %w; choose a directory that the node's user owns", dir, failure.Err)
	} else if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

func (c *checkup) examineStream(s Stream, self standing) {
	var err error
	if s.Listen != "" {
		_, err = members{self.roster}.receivers(self.member.ID, s.To)
	}
	for _, name := range s.From {
		if err == nil {
			_, err = self.roster.Find(name)
		}
	}
	if err == nil {
		_, err = net.ResolveUDPAddr("udp", cmp.Or(s.Listen, s.Deliver))
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", input.Quote(s.Name), err)
	}
	c.judge("stream", err, input.Quote(s.Name)+" has a valid address, and names only listed nodes")
}

// examineInterface is told whether the mesh's headers have a code that outlives damage.
func (c *checkup) examineInterface(config LinkConfig, codedHeaders bool) {
	driver, err := config.driver()
	var state device.State
	if err == nil {
		state, err = device.Look(config.Medium.Interface)
	}
	var warnings []string
	if err == nil {
		warnings, err = driver.Examine(state)
	}
	if !c.judge("interface", err, state.String()) {
		return
	}
	for _, warning := range warnings {
		c.add("interface", Doubted, warning)
	}
	conn, err := driver.Open(state)
	if err == nil {
		err = conn.Close()
	}
	if !c.judge("link", err, "this user can open it") {
		return
	}
	if injector, ok := driver.(link.RadioDriver); ok {
		c.tryRadio(state.Name, injector, codedHeaders)
	}
}

func (c *checkup) tryRadio(name string, driver link.RadioDriver, codedHeaders bool) {
	trial, err := radio.Try(name, driver.Rate, trialTime)
	switch {
	case err != nil:
		c.add("injection", Failed, err.Error())
		return
	case trial.Reported == 0:
		c.add("injection", Doubted, fmt.Sprintf("the driver took %d frames, and reported none as sent; not all drivers report, "+
			"so see whether another node hears this one", trial.Injected))
	default:
		c.add("injection", Passed, fmt.Sprintf("the driver took %d frames for %v, and reported %d as sent", trial.Injected, driver.Rate, trial.Reported))
	}
	switch {
	case trial.Damaged == 0:
		c.add("inference", Passed, fmt.Sprintf("none of the %d frames heard in %v was damaged, and the node works without the inference; "+
			"to ask the card for damaged frames, take %s down and run: iw dev %[3]s set monitor fcsfail otherbss", trial.Heard, trialTime, name))
	case codedHeaders:
		c.add("inference", Passed, fmt.Sprintf("the card delivers damaged frames (%d of %d heard), and the inference is on", trial.Damaged, trial.Heard))
	default:
		c.add("inference", Passed, fmt.Sprintf("the card delivers damaged frames (%d of %d heard); "+
			"to turn the inference on, set header_ber: 0.01 in all rosters, and reload the nodes", trial.Damaged, trial.Heard))
	}
}
