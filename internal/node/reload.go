package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"time"
)

// forever is the hold of a warning that only an operator can end.
const forever = 100 * 365 * 24 * time.Hour

// Run runs a node with the configuration that load gives, until ctx ends. At each signal on
// reload it reads the node's files again. If they are wrong, the node goes on as it was.
func Run(ctx context.Context, load func() (Config, error), reload <-chan os.Signal, services ...Service) (err error) {
	config, err := load()
	if err != nil {
		return err
	}
	n, err := Start(config, services...)
	if err != nil {
		return err
	}
	if n.capture != nil {
		// The file outlives each restart, or the next node would write over it.
		closeCapture := n.capture.share()
		defer func() { err = errors.Join(err, closeCapture()) }()
	}
	for {
		select {
		case <-ctx.Done():
			return n.Close()
		case <-reload:
			if n, config, err = n.reload(config, load, services); err != nil {
				return err
			}
		}
	}
}

// reload returns the node that runs afterwards, and its configuration. It fails only if none does.
func (n *Node) reload(old Config, load func() (Config, error), services []Service) (*Node, Config, error) {
	config, err := load()
	var self standing
	if err == nil {
		self, err = identify(config)
	}
	if err != nil {
		n.refuseReload(err)
		return n, old, nil
	}
	if reflect.DeepEqual(config, old) && n.canAdopt(self) {
		n.reloadRoster()
		n.warnings.withdraw(reloadTopic)
		n.log.Info("reloaded", "restarted", false)
		return n, old, nil
	}
	// The old node holds the state directory and the ports, so it has to stop first.
	if err := n.Close(); err != nil {
		n.log.Error("fault", "in", stateFault.String(), "error", err)
	}
	next, failure := launch(config, services, n.capture)
	if failure == nil {
		next.log.Info("reloaded", "restarted", true)
		return next, config, nil
	}
	if next, err = launch(old, services, n.capture); err != nil {
		return nil, old, fmt.Errorf("the node starts neither with its new settings (%w) nor with its old ones (%w)", failure, err)
	}
	next.refuseReload(failure)
	return next, old, nil
}

// canAdopt reports whether the node can take up a key and a roster without a restart.
func (n *Node) canAdopt(self standing) bool {
	return self.member.ID == n.self.ID && self.member.Name == n.self.Name && self.member.Key.Equal(n.self.Key)
}

func (n *Node) refuseReload(cause error) {
	n.warnings.withdraw(reloadTopic)
	n.warnings.raise(time.Now(), forever, reloadTopic, fmt.Sprintf("the old settings stay in use until you correct this and reload again: %v", cause))
}
