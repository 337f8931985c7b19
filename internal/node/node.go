// Package node is a live node: it connects a station to a link, a clock, a disk and the user.
//
// One goroutine, the loop (loop.go), owns the station. Others read the link, feed transfers
// (send.go), store what arrives (receive.go) and serve the sockets. They reach the station only
// through the loop. The node decides nothing about the protocol; the station does.
package node

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"log/slog"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/fileio/filewatch"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/node/inbox"
	"example.com/awdog/internal/node/router"
	"example.com/awdog/internal/node/socket"
	"example.com/awdog/internal/node/state"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/reliable"
	"example.com/awdog/internal/protocol/station"
	"example.com/awdog/internal/protocol/trust"
)

// ErrNotRunning means that the node has stopped, or that a client found none.
var ErrNotRunning = errors.New("the node is not running")

// Node is a running node. Its methods are safe for concurrent use.
type Node struct {
	config  Config
	self    roster.Member
	key     ed25519.PrivateKey
	log     *slog.Logger
	started time.Time
	links   []Link // in the order of the configuration
	tunnel  Tunnel // nil without an interface
	inbox   *inbox.Inbox
	inlets  map[string]*inlet // by the stream's name
	outlets map[string]outlet

	ctx       context.Context // ends when the node is closed
	stop      context.CancelFunc
	workers   sync.WaitGroup
	unblock   []func() error // closed to make the workers return
	release   []func() error // closed after that, the last first
	closeOnce sync.Once
	closeErr  error

	calls     chan func()
	heard     chan arrival
	spare     chan []byte // buffers for heard
	fromHost  chan []byte
	hostSpare chan []byte // buffers for fromHost
	datagrams chan streamDatagram
	sending   chan struct{} // has a token for each Send under way
	answering chan struct{} // the same for each answer to a query
	counters  Counters
	faults    faults
	warnings  warnings

	// Only the loop touches the rest.
	members    members
	nextRoster *roster.Roster // whose time has not come, or nil
	rosterKept bool           // the state directory has a copy of the one in force
	store      *state.Store

	// These are replaced together when the frame format changes.
	format    *frame.Format
	pace      pace
	station   *station.Station
	radio     transceiver // the station, or the drill around it
	assembled time.Time   // from which the station's time counts

	capture   *recording
	diagnosis diagnosis
	steering  steering
	expiries  expiryLog
	feeders   []*feeder
	queries   map[queryID]*query
	replies   map[replyKey]*outStream
	incoming  map[frame.FlowID]*incoming
	verdicts  map[frame.NodeID]*verdict

	router       *router.Router
	sockets      map[uint16]*socket.Socket // by port
	unreachables reliable.Allowance
}

// Service is an optional part of a node, which a small binary can leave out. It returns the work
// to run beside the node and the way to stop that, or nil for both if the configuration has no use for it.
type Service func(n *Node, config Config) (run func(), stop func() error, err error)

// Start runs a node until it is closed.
func Start(config Config, services ...Service) (*Node, error) { return launch(config, services, nil) }

// launch goes on with an earlier node's capture, if it is given one.
func launch(config Config, services []Service, capture *recording) (*Node, error) {
	n := &Node{
		links: config.ownLinks(), capture: capture, started: time.Now(),
		calls: make(chan func()), heard: make(chan arrival, maxBacklog), spare: make(chan []byte, maxBacklog),
		sending: make(chan struct{}, maxSends), datagrams: make(chan streamDatagram, takeAtOnce),
		answering: make(chan struct{}, maxAnswers), queries: map[queryID]*query{},
		inlets: map[string]*inlet{}, outlets: map[string]outlet{}, replies: map[replyKey]*outStream{},
		incoming: map[frame.FlowID]*incoming{}, verdicts: map[frame.NodeID]*verdict{}, sockets: map[uint16]*socket.Socket{},
	}
	n.ctx, n.stop = context.WithCancel(context.Background())
	if err := n.start(config, services); err != nil {
		n.closeLinks()
		_ = n.Close() // the first error is the one to report
		return nil, err
	}
	return n, nil
}

func (n *Node) start(config Config, services []Service) (err error) {
	if n.config, err = config.completed(); err != nil {
		return err
	}
	rosterFile := filewatch.Before(config.Roster)
	self, err := identify(config)
	if err != nil {
		return err
	}
	n.self, n.key, n.members.Roster = self.member, self.key, self.roster
	n.log = n.config.Logger.With("node", n.self.Name)
	n.faults.log, n.warnings.log = n.log, n.log
	if n.store, err = state.Open(config.State, n.started); err != nil {
		return err
	}
	n.release = append(n.release, n.store.Close)
	// A long roster's YAML leaves megabytes of garbage, which a router must not hold while the node's tables are built.
	const longRoster = 200
	if len(self.roster.Members) > longRoster {
		debug.FreeOSMemory()
	}
	if err := n.assemble(self.roster.Frames); err != nil {
		return err
	}
	for _, open := range []func() error{n.openLinks, n.openInbox, n.openStreams, n.openTunnel, n.openControl, n.openCapture} {
		if err := open(); err != nil {
			return err
		}
	}
	for _, service := range services {
		run, stop, err := service(n, n.config)
		if err != nil {
			return err
		}
		if run != nil {
			n.unblock = append(n.unblock, stop)
			n.workers.Go(run)
		}
	}
	n.applyRoster()
	n.log.Info("started", "rate", n.pace.rate, "nodes", len(n.members.Members), "convicted", len(n.verdicts), "version", n.members.Frames.Version)
	if self.next != nil {
		n.noteRoster(n.announceRoster(self.next))
	}
	if len(config.Adversary) > 0 {
		n.log.Warn("drill", "adversary", config.Adversary)
	}
	n.workers.Go(n.run)
	for i := range n.links {
		n.workers.Go(func() { n.listen(i) })
	}
	if n.inbox != nil {
		n.workers.Go(n.sweepInbox)
	}
	n.workers.Go(func() { rosterFile.Watch(n.ctx, n.reloadRoster) })
	return nil
}

// assemble makes the station that the loop drives. If it fails, it has changed nothing.
func (n *Node) assemble(frames frame.Options) error {
	format, err := frame.NewFormat(frames)
	if err != nil {
		return err
	}
	pace := n.config.pace(frames.Version)
	config := station.Config{
		Identity: frame.Identity{ID: n.self.ID, Key: n.key}, Roster: &n.members, Format: format, Rate: pace.rate,
		Defence: trust.Full, Alpha: n.config.Alpha, CheckRate: n.config.CheckRate, Grace: pace.grace,
		Seed: newSeed(), Secrets: rand.Reader, Start: n.store.Start, SignatureTime: signatureTime(),
		Recall: func(lead frame.NodeID) uint64 { return n.store.Newest(n.members.key(lead)) },
	}
	if len(n.config.Adversary) == 0 {
		honest, err := station.New(config)
		if err != nil {
			return err
		}
		n.station, n.radio = honest, honest
	} else {
		drill, err := adversary.NewDrill(config, n.config.Adversary)
		if err != nil {
			return err
		}
		n.station, n.radio = drill.Station, drill
	}
	n.format, n.pace, n.assembled = format, pace, time.Now()
	return nil
}

func newSeed() (seed [32]byte) {
	_, _ = rand.Read(seed[:]) // never fails
	return seed
}

// Name returns the node's name in the roster.
func (n *Node) Name() string { return n.self.Name }

// Log returns the logger that the node's events go to.
func (n *Node) Log() *slog.Logger { return n.log }

// Counters returns the node's running totals.
func (n *Node) Counters() *Counters { return &n.counters }

// Close stops the node, and waits until it has.
func (n *Node) Close() error {
	n.closeOnce.Do(func() {
		n.stop()
		for _, unblock := range n.unblock {
			_ = unblock() // a listener has nothing to lose
		}
		n.workers.Wait()
		for _, release := range slices.Backward(n.release) {
			n.closeErr = errors.Join(n.closeErr, release())
		}
	})
	return n.closeErr
}
