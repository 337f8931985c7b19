package link

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"example.com/awdog/internal/formats/wifi"
	"example.com/awdog/internal/link/device"
)

// lookEvery is how often an attached link looks at its interface.
const lookEvery = 2 * time.Second

// Conn is a link that is open on an interface.
type Conn interface {
	SendBy(by Steering, frame []byte) error
	ReceiveFrom(buffer []byte) (n int, from Origin, err error)
	Close() error
}

// Steering is how one frame is to be sent. The zero value is a broadcast at the link's own rate.
type Steering struct {
	Rate wifi.Rate  // for a radio
	To   netip.Addr // for UDP
}

// Origin is what a link knows of a frame that it heard.
type Origin struct {
	Address netip.Addr // of the sender, on UDP
	At      time.Time  // when the kernel got it, if that is known
	Damaged bool       // a radio found its FCS wrong
}

// Driver is a kind of link, with its settings.
type Driver interface {
	// Examine returns why the link cannot work on an interface in this state, or else what may hinder it.
	Examine(state device.State) (warnings []string, err error)
	// Open starts the link on an interface that Examine accepts.
	Open(state device.State) (Conn, error)
}

// Attached is a link that follows an interface by its name. While the interface is absent or
// unfit, Send and Receive fail with the reason. When it is back, the link opens it anew.
type Attached struct {
	name     string
	driver   Driver
	ctx      context.Context // ends when the link is closed
	stop     context.CancelFunc
	follower sync.WaitGroup
	opened   device.State // in which conn was opened; only refresh touches it

	isWifi atomic.Bool

	mutex    sync.Mutex
	conn     Conn
	failure  error // set exactly while conn is nil
	warnings []string
}

// Attach starts a link. It fails if the interface is fit and cannot be opened, as for lack of
// rights. Unless it may wait, it also fails if the interface is absent.
func Attach(name string, driver Driver, wait bool) (*Attached, error) {
	a := &Attached{name: name, driver: driver}
	if fit, err := a.refresh(); err != nil && (fit || !wait && errors.Is(err, device.ErrAbsent)) {
		return nil, err
	}
	a.ctx, a.stop = context.WithCancel(context.Background())
	a.follower.Go(a.follow)
	return a, nil
}

func (a *Attached) follow() {
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for {
		select {
		case <-a.ctx.Done():
			return
		case <-ticker.C:
			_, _ = a.refresh() // Send and Receive report the failure.
		}
	}
}

// refresh brings the link in line with its interface.
func (a *Attached) refresh() (fit bool, err error) {
	var warnings []string
	state, err := device.Look(a.name)
	if errors.Is(err, device.ErrAbsent) {
		err = fmt.Errorf("%w; plug it in, or correct the node's file", err)
	} else if err == nil {
		warnings, err = a.driver.Examine(state)
	}
	if err != nil {
		_ = a.replace(nil, err, nil) // The old one is of no use, however it ends.
		return false, err
	}
	a.isWifi.Store(state.Mode != device.NotWifi)
	// An interface that was replugged has a new index, and a socket learns of no new address.
	conn, _ := a.current()
	if conn == nil || state.Index != a.opened.Index || !slices.Equal(state.Addresses, a.opened.Addresses) {
		a.opened = state
		conn, err = a.driver.Open(state)
	}
	_ = a.replace(conn, err, warnings)
	return true, err
}

// replace closes the connection in use, unless that is the new one too.
func (a *Attached) replace(conn Conn, failure error, warnings []string) error {
	a.mutex.Lock()
	old := a.conn
	a.conn, a.failure, a.warnings = conn, failure, warnings
	a.mutex.Unlock()
	if old == nil || old == conn {
		return nil
	}
	return old.Close()
}

func (a *Attached) current() (Conn, error) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.conn, a.failure
}

// use calls work again if its connection was replaced under it.
func (a *Attached) use(work func(Conn) error) error {
	for {
		conn, err := a.current()
		if err != nil {
			return err
		}
		if err = work(conn); err == nil {
			return nil
		}
		if latest, _ := a.current(); latest == conn {
			return err
		}
	}
}

// Send sends a frame to all neighbours.
func (a *Attached) Send(frame []byte) error { return a.SendBy(Steering{}, frame) }

// SendBy sends a frame at a rate, or to one neighbour.
func (a *Attached) SendBy(by Steering, frame []byte) error {
	return a.use(func(conn Conn) error { return conn.SendBy(by, frame) })
}

// Receive waits for a neighbour's frame.
func (a *Attached) Receive(buffer []byte) (n int, err error) {
	n, _, err = a.ReceiveFrom(buffer)
	return n, err
}

// ReceiveFrom is Receive, and tells more of the frame.
func (a *Attached) ReceiveFrom(buffer []byte) (n int, from Origin, err error) {
	err = a.use(func(conn Conn) (err error) {
		n, from, err = conn.ReceiveFrom(buffer)
		return err
	})
	return n, from, err
}

// IsWifi reports whether the interface was a Wi-Fi card when it was last fit for use.
func (a *Attached) IsWifi() bool { return a.isWifi.Load() }

// Warnings returns what may hinder the link, each with what to do.
func (a *Attached) Warnings() []string {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.warnings
}

// Close ends a waiting Receive.
func (a *Attached) Close() error {
	a.stop()
	a.follower.Wait()
	return a.replace(nil, net.ErrClosed, nil)
}
