package main

import (
	"errors"
	"fmt"
	"io/fs"

	"example.com/awdog/internal/faults/noise"
	"example.com/awdog/internal/formats/topology"
	"example.com/awdog/internal/protocol/trust"
	"example.com/awdog/internal/sim"
	"example.com/awdog/internal/sim/scenario"
)

// crossing is one file's way through a mesh.
type crossing struct {
	mesh     *topology.Mesh
	from, to int
}

func measureLeipzig(a *attempt) ([]figure, error) {
	mesh, err := topology.Load(a.leipzig)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, skipped("Leipzig's mesh is not at " + a.leipzig + "; name its file with --leipzig")
	} else if err != nil {
		return nil, err
	}
	from, fromErr := mesh.Find("n056")
	to, toErr := mesh.Find("n223")
	if err := errors.Join(fromErr, toErr); err != nil {
		return nil, err
	}
	flow := crossing{mesh, from, to}
	return a.compareAir(flow, flow, flow)
}

func measureRandom(a *attempt) ([]figure, error) {
	const meshes, nodes = 8, 50
	var flows []crossing
	for i := range uint64(meshes) {
		flows = append(flows, crossing{topology.Random(nodes, a.seed+i), 0, nodes - 1})
	}
	return a.compareAir(flows...)
}

// compareAir returns the air of all the crossings, over that of version 1.
func (a *attempt) compareAir(flows ...crossing) ([]figure, error) {
	own, err := a.simulate(a.version, flows)
	old := own
	if err == nil && a.version != 1 {
		old, err = a.simulate(1, flows)
	}
	if err != nil {
		return nil, err
	}
	return []figure{{own / old, fmt.Sprintf("%.2f MB for 1 MB, the mean of %d runs", own/1e6/float64(len(flows)), len(flows))}}, nil
}

func (a *attempt) simulate(version int, flows []crossing) (airBytes float64, err error) {
	erasure, err := noise.Parse("erasure")
	if err != nil {
		return 0, err
	}
	defaults := scenario.Default()
	defaults.Frames.Version = version
	for i, f := range flows {
		result, err := sim.Run(a.ctx, sim.Scenario{
			Mesh: f.mesh, Noise: erasure, Flows: []sim.Flow{sim.RandomFlow([]int{f.from}, []int{f.to}, scenario.DefaultSize)},
			Defence: trust.Full, Alpha: defaults.Alpha, CheckRate: defaults.CheckRate, Frames: defaults.Frames.ForNoise(erasure.Damages()), Seed: a.seed + uint64(i),
		})
		if err != nil {
			return 0, err
		}
		if !result.Intact {
			return 0, errors.New(result.Reason)
		}
		airBytes += float64(result.AirBytes)
	}
	return airBytes, nil
}
