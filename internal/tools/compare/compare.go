// Package compare runs one scenario under several defences over the same seeds.
package compare

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
)

// MaxSeeds is the most runs of one defence.
const MaxSeeds = 100_000

// Row sums up one defence. Each estimate has a 95% confidence interval.
type Row struct {
	Defence  string   `json:"defence"`
	Runs     int      `json:"runs"`
	Delivery Estimate `json:"delivery"` // the share of runs that arrived intact
	// AirBytes is over all runs, so it is low for a defence that gives up.
	AirBytes Estimate `json:"air_bytes"`
	// RoutingAirBytes is what plain routing needs for the same data, unattacked.
	RoutingAirBytes Estimate `json:"routing_air_bytes"`
	WrongBytes      Estimate `json:"wrong_bytes"`
	// Caught is how many times an adversary was convicted or avoided, and the next
	// two are over those times.
	Caught              int      `json:"caught"`
	SecondsToConviction Estimate `json:"seconds_to_conviction"`
	PollutedFrames      Estimate `json:"polluted_frames"`
	FalseConvictions    Estimate `json:"false_convictions"` // the share of runs that convicted an honest node

	Streams *Streams `json:"streams,omitempty"` // nil if the scenario has none
}

// Streams sums up the streams of the runs. A run's delays are the highest among
// its streams' receivers, and it has none if no datagram arrived.
type Streams struct {
	Loss        Estimate `json:"datagram_loss"` // the share that expired or were lost
	MedianDelay Estimate `json:"median_delay_seconds"`
	P99Delay    Estimate `json:"p99_delay_seconds"`
}

// Runner runs a scenario. It is called from several goroutines.
type Runner func(context.Context, sim.Scenario) (*sim.Result, error)

// outcome is the little that is kept of a run.
type outcome struct {
	intact, framed      bool
	air, routing, wrong float64
	seconds, polluted   []float64

	sent, delivered int // datagrams
	median, p99     float64
}

// Run tries each defence on seeds that count up from the scenario's, on all cores.
func Run(ctx context.Context, scenario sim.Scenario, defences []trust.Defence, seeds int, run Runner) ([]Row, error) {
	outcomes := make([]outcome, len(defences)*seeds)
	group, stopped := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < len(outcomes) && stopped.Err() == nil; i++ {
		one := scenario
		one.Defence, one.Seed = defences[i/seeds], scenario.Seed+uint64(i%seeds)
		group.Go(func() error {
			result, err := run(stopped, one)
			if err == nil {
				outcomes[i] = reduce(result)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	rows := make([]Row, len(defences))
	for i, defence := range defences {
		rows[i] = summarise(defence, outcomes[i*seeds:(i+1)*seeds])
	}
	return rows, ctx.Err()
}

func reduce(result *sim.Result) outcome {
	o := outcome{intact: result.Intact, air: float64(result.AirBytes), routing: float64(result.RoutingAirBytes), wrong: float64(result.WrongBytes)}
	for i, verdict := range slices.Concat(result.Convicted, result.Avoided) {
		if slices.ContainsFunc(result.Adversaries, func(c sim.Culprit) bool { return c.Node == verdict.Node }) {
			o.seconds, o.polluted = append(o.seconds, verdict.Seconds), append(o.polluted, float64(verdict.PollutedFrames))
		} else if i < len(result.Convicted) {
			o.framed = true
		}
	}
	for _, s := range result.Streams {
		o.sent, o.delivered = o.sent+s.Sent, o.delivered+s.Delivered
		o.median, o.p99 = max(o.median, s.MedianDelay), max(o.p99, s.P99Delay)
	}
	return o
}

func summariseStreams(outcomes []outcome) *Streams {
	var loss, median, p99 []float64
	for _, o := range outcomes {
		if o.sent == 0 {
			return nil
		}
		loss = append(loss, float64(o.sent-o.delivered)/float64(o.sent))
		if o.delivered > 0 {
			median, p99 = append(median, o.median), append(p99, o.p99)
		}
	}
	streams := &Streams{mean(loss), mean(median), mean(p99)}
	if high := streams.Loss.High; high != nil {
		*high = min(*high, 1)
	}
	return streams
}

func summarise(defence trust.Defence, outcomes []outcome) Row {
	var intact, framed int
	var air, routing, wrong, seconds, polluted []float64
	for _, o := range outcomes {
		if o.intact {
			intact++
		}
		if o.framed {
			framed++
		}
		air, routing, wrong = append(air, o.air), append(routing, o.routing), append(wrong, o.wrong)
		seconds, polluted = append(seconds, o.seconds...), append(polluted, o.polluted...)
	}
	return Row{
		Defence: defence.String(), Runs: len(outcomes),
		Delivery: share(intact, len(outcomes)), AirBytes: mean(air), RoutingAirBytes: mean(routing), WrongBytes: mean(wrong),
		Caught: len(seconds), SecondsToConviction: mean(seconds), PollutedFrames: mean(polluted),
		FalseConvictions: share(framed, len(outcomes)), Streams: summariseStreams(outcomes),
	}
}
