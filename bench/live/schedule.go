package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

const (
	// trialTime ends a trial whose data never comes.
	trialTime = 5 * time.Minute
	// stagger keeps the meshes of one stage from starting their processes at the same moment.
	stagger = 500 * time.Millisecond
)

// bench is one run of the command.
type bench struct {
	options
	dir           string
	cannotRunLive string
}

// attempt is one trial under one version.
type attempt struct {
	*bench
	ctx      context.Context
	name     string
	version  int
	cleanUps []func() error

	figures []figure
	err     error
}

// skipped is why a trial could not be tried here.
type skipped string

func (s skipped) Error() string { return string(s) }

func (a *attempt) cleanUp(work func() error) { a.cleanUps = append(a.cleanUps, work) }

func (a *attempt) path(parts ...string) string {
	return filepath.Join(a.dir, a.name, filepath.Join(parts...))
}

// sleep waits, and fails if the trial ends first.
func (a *attempt) sleep(wait time.Duration) error {
	select {
	case <-time.After(wait):
		return nil
	case <-a.ctx.Done():
		return context.Cause(a.ctx)
	}
}

// await polls until something holds.
func (a *attempt) await(what string, holds func() bool) error {
	for !holds() {
		if err := a.sleep(50 * time.Millisecond); err != nil {
			return fmt.Errorf("waiting until %s: %w", what, err)
		}
	}
	return nil
}

func (a *attempt) perform(ctx context.Context, t trial) {
	if !t.simulated && a.cannotRunLive != "" {
		a.err = skipped(a.cannotRunLive)
		return
	}
	fmt.Fprintf(os.Stderr, "measuring %s under version %d\n", t.name, a.version)
	var cancel context.CancelFunc
	a.ctx, cancel = context.WithTimeoutCause(ctx, trialTime, fmt.Errorf("not done within %v", trialTime))
	a.figures, a.err = t.run(a)
	cancel()
	for _, work := range slices.Backward(a.cleanUps) {
		a.err = errors.Join(a.err, work())
	}
}

// measure runs the trials, stage by stage.
func (b *bench) measure(ctx context.Context, chosen []trial) (*table, error) {
	if b.cannotRunLive == "" && slices.ContainsFunc(chosen, func(t trial) bool { return !t.simulated }) {
		if err := b.build(ctx); err != nil {
			return nil, err
		}
	}
	attempts := make([][]*attempt, len(chosen))
	for stage := light; stage <= alone; stage++ {
		var running sync.WaitGroup
		for i, t := range chosen {
			for version := 1; version <= 2 && t.stage == stage && ctx.Err() == nil; version++ {
				if b.frames != 0 && b.frames != version {
					continue
				}
				a := &attempt{bench: b, name: fmt.Sprintf("%s-%d", t.name, version), version: version}
				attempts[i] = append(attempts[i], a)
				running.Go(func() { a.perform(ctx, t) })
				if stage == alone || b.cannotRunLive != "" {
					running.Wait()
				} else {
					time.Sleep(stagger)
				}
			}
		}
		running.Wait()
	}
	if ctx.Err() != nil {
		return nil, errors.New("interrupted")
	}
	return newTable(b.seed, chosen, attempts), nil
}
