// Command live measures both versions of the protocol on live nodes in network namespaces,
// and sets them beside the targets of version 2. docs/performance.md describes each row.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"example.com/awdog/bench/internal/host"
)

type options struct {
	json    bool
	only    string
	frames  int
	awdog   string
	keep    string
	leipzig string
	seed    uint64
}

func main() {
	var o options
	flag.BoolVar(&o.json, "json", false, "print JSON")
	flag.StringVar(&o.only, "only", "", "measure only these `rows`, with commas between: "+strings.Join(rowNames(), ", "))
	flag.IntVar(&o.frames, "frames", 0, "measure only this `version`, 1 or 2")
	flag.StringVar(&o.awdog, "awdog", "", "the `command` that runs the nodes (default: built from this source)")
	flag.StringVar(&o.keep, "keep", "", "a new `directory` in which the nodes' files and logs stay")
	flag.StringVar(&o.leipzig, "leipzig", "../../shared/data/topologies/leipzig.meshviewer.json", "the `file` with that mesh")
	flag.Uint64Var(&o.seed, "seed", 1, "of the data and the simulations; live nodes never repeat exactly")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o, flag.Args())
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "live:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options, arguments []string) (err error) {
	if len(arguments) > 0 {
		return fmt.Errorf("unexpected argument %q; see --help", arguments[0])
	}
	if o.frames < 0 || o.frames > 2 {
		return fmt.Errorf("--frames is %d, and must be 1 or 2", o.frames)
	}
	chosen, err := choose(o.only)
	if err != nil {
		return err
	}
	b := &bench{options: o, dir: o.keep, cannotRunLive: cannotRunLive()}
	if o.keep != "" {
		err = os.Mkdir(o.keep, 0o777)
	} else if b.dir, err = os.MkdirTemp("", "awdog-live-"); err == nil {
		defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	}
	if err != nil {
		return err
	}
	if b.dir, err = filepath.Abs(b.dir); err != nil {
		return err
	}
	table, err := b.measure(ctx, chosen)
	if err != nil {
		return err
	}
	if o.json {
		encoder := json.NewEncoder(os.Stdout)
		encoder.SetIndent("", "  ")
		return errors.Join(encoder.Encode(table), table.failure())
	}
	return errors.Join(table.print(os.Stdout), table.failure())
}

// cannotRunLive returns why the live rows have to be skipped, or "".
func cannotRunLive() string {
	if os.Geteuid() != 0 {
		return "network namespaces take root, on Linux"
	}
	for _, program := range []string{"ip", "tc", "nft"} {
		if _, err := exec.LookPath(program); err != nil {
			return "the program " + program + " is missing; install iproute2 and nftables"
		}
	}
	return ""
}

// build makes the command from the source that this module is built against, unless the user has named one.
func (b *bench) build(ctx context.Context) error {
	if b.awdog != "" {
		_, err := exec.LookPath(b.awdog)
		return err
	}
	source, err := host.Source(ctx)
	if err != nil {
		return fmt.Errorf("%w; run this in awdog's source, or give --awdog", err)
	}
	b.awdog = filepath.Join(b.dir, "awdog")
	_, err = host.Run(ctx, "", "go", "build", "-C", source, "-o", b.awdog, "./cmd/awdog")
	return err
}
