package sim_test

import (
	"testing"
	"time"

	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/sim"
)

// strained is a flow across the diamond, with processors that are too slow for a signature on each frame.
func strained(adversaries ...string) sim.Scenario {
	s := scenario(mesh(diamond), "a", "d", 200_000, adversaries...)
	s.Noise, s.Frames, s.SignatureTime = noiseOf("erasure"), frame.Options{Version: 2}, time.Second
	return s
}

func TestDrillsWorkOnFramesThatShareASignature(t *testing.T) {
	for kind, convicted := range map[string]string{
		"flip": "b", "bit": "b", "ghost": "", "replay": "", "useless": "", "drop=0.5": "", "frame": "", "slander": "", "spoof": "",
	} {
		s, shared := strained("b:"+kind), 0
		s.Observers = []sim.Observer{{Sent: func(_ time.Duration, _ int, wire []byte) {
			if wire[0] == 0x49 {
				shared++
			}
		}}}
		r := run(t, s)
		if !r.Intact || shared < 100 || len(honest(r, r.Convicted)) > 0 || convicted != "" && named(r.Convicted) != convicted {
			t.Errorf("%s: intact %v, %d frames in bursts, convicted %v", kind, r.Intact, shared, r.Convicted)
		}
	}
}
