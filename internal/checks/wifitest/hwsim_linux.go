package wifitest

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// The netlink interface of mac80211_hwsim.
const (
	commandRegister, commandFrame, commandOutcome = 1, 2, 3

	attributeReceiver, attributeSender, attributeFrame, attributeFlags = 1, 2, 3, 4
	attributeRate, attributeSignal, attributeSteps, attributeCookie    = 5, 6, 7, 8
	attributeFrequency, attributeStepFlags                             = 19, 21

	flagNoAck, flagAcknowledged = 2, 4
	stepFlagMCS                 = 8
	noStep                      = 0xff
	radioByte                   = 4 // of a MAC address, which holds the radio's number
)

// maxQueue is the frames that wait at one radio. hwsim itself starts to forget them at twice that.
const maxQueue = 100

// Medium is the air between the radios of mac80211_hwsim, at 2.4 GHz. Its methods are safe for concurrent use.
type Medium struct {
	conn   *genetlink.Conn
	family uint16
	socket int

	mutex   sync.Mutex
	channel *channel

	// Only Run touches the rest.
	queues  map[int][]*request
	turns   []int // the radios with a queue, the next to send first
	sending *request
	freeAt  time.Time
}

// request is a frame that a radio has handed over.
type request struct {
	transmission
	attributes map[uint16][]byte
	at         time.Time
}

// Register takes over from the driver's own air, which loses nothing and takes no time.
func Register() (*Medium, error) {
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return nil, err
	}
	m := &Medium{conn: conn, channel: newChannel(Setup{IsData: func([]byte) bool { return false }}), queues: map[int][]*request{}}
	if err := m.register(); err != nil {
		return nil, errors.Join(fmt.Errorf("mac80211_hwsim: %w", err), conn.Close())
	}
	return m, nil
}

func (m *Medium) register() error {
	family, err := m.conn.GetFamily("MAC80211_HWSIM")
	if err != nil {
		return err
	}
	raw, err := m.conn.SyscallConn()
	if err != nil {
		return err
	}
	if err := raw.Control(func(fd uintptr) { m.family, m.socket = family.ID, int(fd) }); err != nil {
		return err
	}
	if err := unix.SetsockoptInt(m.socket, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 16<<20); err != nil {
		return err
	}
	return m.tell(commandRegister, nil)
}

// Arrange starts over with other links, no faults and an empty tally.
func (m *Medium) Arrange(setup Setup) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.channel = newChannel(setup)
}

// Break gives a radio's node a fault.
func (m *Medium) Break(radio int, fault Fault) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.channel.faults[radio] = fault
}

// Count returns what has been sent since the last call.
func (m *Medium) Count() Tally {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	tally := m.channel.tally
	m.channel.tally = newTally()
	return tally
}

// Run carries frames until ctx ends, and then gives the air back to the driver.
func (m *Medium) Run(ctx context.Context) (err error) {
	defer func() { err = errors.Join(err, m.conn.Close()) }()
	for ctx.Err() == nil {
		if err := m.advance(); err != nil {
			return err
		}
		wait := 100 * time.Millisecond
		if m.sending != nil {
			wait = max(time.Until(m.freeAt), 0)
		}
		// Go's own timers may be a millisecond late, which is several frames.
		timeout := unix.NsecToTimespec(int64(wait))
		if ready, _ := unix.Ppoll([]unix.PollFd{{Fd: int32(m.socket), Events: unix.POLLIN}}, &timeout, nil); ready > 0 {
			if err := m.receive(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Medium) receive() error {
	messages, _, _ := m.conn.Receive() // An error is the answer for a radio that is down, or on another channel.
	for _, message := range messages {
		if message.Header.Command != commandFrame {
			continue
		}
		r, err := parseRequest(message.Data)
		if err != nil {
			return err
		}
		switch waiting := len(m.queues[r.from]); {
		case waiting >= maxQueue:
			return m.finish(r)
		case waiting == 0:
			m.turns = append(m.turns, r.from)
		}
		m.queues[r.from] = append(m.queues[r.from], r)
	}
	return nil
}

func parseRequest(data []byte) (*request, error) {
	attributes, err := netlink.UnmarshalAttributes(data)
	if err != nil {
		return nil, err
	}
	r := &request{attributes: map[uint16][]byte{}, at: time.Now()}
	for _, a := range attributes {
		r.attributes[a.Type] = a.Data
	}
	r.from, r.frame, r.to = int(r.attributes[attributeSender][radioByte]), r.attributes[attributeFrame], -1
	if receiver := r.frame[4:10]; receiver[0]&1 == 0 && r.flags()&flagNoAck == 0 {
		r.to = int(receiver[radioByte])
	}
	// A step is an index and a count. Its flags follow the same index, in a list of their own.
	steps, flags := r.attributes[attributeSteps], r.attributes[attributeStepFlags]
	for i := 0; 2*i < len(steps) && steps[2*i] != noStep; i++ {
		rates := Legacy
		if binary.NativeEndian.Uint16(flags[3*i+1:])&stepFlagMCS != 0 {
			rates = MCS
		}
		r.steps = append(r.steps, step{rates[min(int(steps[2*i]), len(rates)-1)], max(int(steps[2*i+1]), 1)})
	}
	if len(r.steps) == 0 {
		r.steps = []step{{Legacy[0], 1}}
	}
	return r, nil
}

func (r *request) flags() uint32 { return binary.NativeEndian.Uint32(r.attributes[attributeFlags]) }

// advance ends the frames whose time is up, and starts the next. The channel keeps a clock
// of its own, so that it loses no time when this process is late.
func (m *Medium) advance() error {
	for !time.Now().Before(m.freeAt) {
		if r := m.sending; r != nil {
			m.sending = nil
			if err := m.finish(r); err != nil {
				return err
			}
		}
		if len(m.turns) == 0 {
			return nil
		}
		radio := m.turns[0]
		m.sending, m.queues[radio], m.turns = m.queues[radio][0], m.queues[radio][1:], m.turns[1:]
		if len(m.queues[radio]) > 0 {
			m.turns = append(m.turns, radio)
		}
		m.mutex.Lock()
		m.channel.play(&m.sending.transmission)
		m.mutex.Unlock()
		if m.sending.at.After(m.freeAt) {
			m.freeAt = m.sending.at
		}
		m.freeAt = m.freeAt.Add(m.sending.air)
	}
	return nil
}

// finish hands a frame to those who heard it, and tells its sender how it went.
func (m *Medium) finish(r *request) (err error) {
	number := func(n int) []byte { return binary.NativeEndian.AppendUint32(nil, uint32(n)) }
	for _, a := range r.arrivals {
		// The driver can report only a legacy rate.
		rate := max(slices.Index(Legacy, r.steps[a.step].rate), 0)
		err = errors.Join(err, m.tell(commandFrame, []netlink.Attribute{
			{Type: attributeReceiver, Data: []byte{0x42, 0, 0, 0, byte(a.B), 0}}, {Type: attributeFrame, Data: a.frame},
			{Type: attributeRate, Data: number(rate)}, {Type: attributeSignal, Data: number(int(a.Signal))},
			{Type: attributeFrequency, Data: r.attributes[attributeFrequency]},
		}))
	}
	steps, flags := r.attributes[attributeSteps], r.flags()
	for i := range len(steps) / 2 {
		if i < len(r.tried) {
			steps[2*i+1] = byte(r.tried[i])
		} else {
			steps[2*i], steps[2*i+1] = noStep, 0
		}
	}
	if r.acknowledged {
		flags |= flagAcknowledged
	}
	const ackSignal = -70
	return errors.Join(err, m.tell(commandOutcome, []netlink.Attribute{
		{Type: attributeSender, Data: r.attributes[attributeSender]}, {Type: attributeCookie, Data: r.attributes[attributeCookie]},
		{Type: attributeFlags, Data: number(int(flags))}, {Type: attributeSignal, Data: number(ackSignal)}, {Type: attributeSteps, Data: steps},
	}))
}

func (m *Medium) tell(command uint8, attributes []netlink.Attribute) error {
	data, err := netlink.MarshalAttributes(attributes)
	if err != nil {
		return err
	}
	_, err = m.conn.Send(genetlink.Message{Header: genetlink.Header{Command: command, Version: 1}, Data: data}, m.family, netlink.Request)
	return err
}
