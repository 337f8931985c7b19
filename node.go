package awdog

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/fileio/filewatch"
	"example.com/awdog/internal/formats/capture"
	"example.com/awdog/internal/formats/roster"
	"example.com/awdog/internal/node/inbox"
	"example.com/awdog/internal/node/state"
	"example.com/awdog/internal/protocol/engine"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/protocol/linkstate"
)

// ErrNotRunning means that the node has stopped, or that a [Client] found none.
var ErrNotRunning = errors.New("the node is not running")

// Node is a running node. Its methods are safe for concurrent use.
type Node struct {
	config  Config
	self    roster.Member
	format  *frame.Format
	log     *slog.Logger
	started time.Time
	link    Link
	inbox   *inbox.Inbox

	ctx       context.Context // ends when the node is closed
	stop      context.CancelFunc
	workers   sync.WaitGroup
	unblock   []func() error // closed to make the workers return
	release   []func() error // closed after that, the last first
	closeOnce sync.Once
	closeErr  error

	calls    chan func()
	heard    chan []byte
	spare    chan []byte   // buffers for heard
	sending  chan struct{} // has a token for each Send under way
	counters counters
	faults   faults

	// Only the loop touches the rest.
	members   members
	store     *state.Store
	table     *linkstate.Table
	engine    *engine.Node
	station   station // the engine, or the drill around it
	drill     *adversary.Drill
	capture   *capture.Live
	sendAt    time.Duration
	opened    uint32 // flows since the start
	overtakes int
	outgoing  map[frame.FlowID]*outgoing
	incoming  map[frame.FlowID]*incoming
	verdicts  map[frame.NodeID]*verdict
}

// Start runs a node until it is closed.
func Start(config Config) (*Node, error) {
	n := &Node{
		link: config.Link, started: time.Now(),
		calls: make(chan func()), heard: make(chan []byte, maxBacklog), spare: make(chan []byte, maxBacklog),
		sending:  make(chan struct{}, maxSends),
		outgoing: map[frame.FlowID]*outgoing{}, incoming: map[frame.FlowID]*incoming{}, verdicts: map[frame.NodeID]*verdict{},
	}
	n.ctx, n.stop = context.WithCancel(context.Background())
	if err := n.start(config); err != nil {
		if n.link != nil {
			_ = n.link.Close() // the first error is the one to report
		}
		_ = n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Node) start(config Config) (err error) {
	if n.config, err = config.completed(); err != nil {
		return err
	}
	rosterFile := filewatch.Before(config.Roster)
	identity, err := n.identify()
	if err != nil {
		return err
	}
	n.log = n.config.Logger.With("node", n.self.Name)
	n.faults.log = n.log
	if n.store, err = state.Open(config.State, n.started); err != nil {
		return err
	}
	n.release = append(n.release, n.store.Close)
	if err := n.assemble(identity); err != nil {
		return err
	}
	for _, open := range []func() error{n.openLink, n.openInbox, n.openStreams, n.openMetrics, n.openControl, n.openCapture} {
		if err := open(); err != nil {
			return err
		}
	}
	n.restoreVerdicts()
	n.log.Info("started", "rate", n.config.Rate, "nodes", len(n.members.Members), "convicted", len(n.verdicts))
	if n.drill != nil {
		n.log.Warn("drill", "adversary", config.Adversary)
	}
	n.workers.Go(n.run)
	n.workers.Go(n.listen)
	n.workers.Go(func() { rosterFile.Watch(n.ctx, n.reloadRoster) })
	return nil
}

// identify finds the node in the roster by its key.
func (n *Node) identify() (frame.Identity, error) {
	key, err := roster.LoadKey(n.config.Key)
	if err != nil {
		return frame.Identity{}, err
	}
	if n.members.Roster, err = roster.Load(n.config.Roster); err != nil {
		return frame.Identity{}, err
	}
	public, listed := key.Public().(ed25519.PublicKey), false
	if n.self, listed = n.members.ByKey(public); !listed {
		return frame.Identity{}, fmt.Errorf("%s: no node has the key in %s; add one with the key %q", n.config.Roster, n.config.Key, roster.PublicKeyText(public))
	}
	n.format, err = frame.NewFormat(n.members.Frames)
	return frame.Identity{ID: n.self.ID, Key: key}, err
}

// assemble makes the state machines that the loop drives.
func (n *Node) assemble(identity frame.Identity) (err error) {
	slot := n.config.airTime(frame.Size)
	n.table = linkstate.New(linkstate.Config{Identity: identity, Roster: &n.members, Format: n.format, Slot: slot, Start: n.store.Start, Seed: newSeed()})
	config := engine.Config{
		Identity: identity, Roster: &n.members, Graph: n.table.Graph, Format: n.format, Slot: slot,
		Defence: engine.Full, Alpha: n.config.Alpha, CheckRate: n.config.CheckRate, Seed: newSeed(),
		Latency: minLatency, Grace: n.config.Grace, Serial: firstSerial(n.store.Start), Neighbourhood: n.table,
		Seen: func(flow frame.Flow) bool { return n.store.Seen(n.members.key(flow.Lead()), flow.Nonce) },
	}
	if len(n.config.Adversary) == 0 {
		n.engine, err = engine.New(config)
		n.station = n.engine
	} else if n.drill, err = adversary.NewDrill(config, n.config.Adversary); err == nil {
		n.engine, n.station = n.drill.Node.Node, n.drill
	}
	return err
}

func newSeed() (seed [32]byte) {
	_, _ = rand.Read(seed[:]) // never fails
	return seed
}

func (n *Node) openLink() (err error) {
	if n.link == nil {
		n.link, err = n.config.Medium.open(n.self.Name)
	}
	return err
}

// Name returns the node's name in the roster.
func (n *Node) Name() string { return n.self.Name }

// Close stops the node, and waits until it has. Transfers under way fail.
// It waits for [Config.Receive] too, so that must not call it.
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
