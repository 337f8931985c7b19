package noise

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/awdog/internal/formats/topology"
)

// measure returns the shares of frames that arrive at all and of bits that are
// wrong in those, and how often a wrong byte follows a wrong byte.
func measure(t *testing.T, spec string, link topology.Link) (arrived, ber, following float64) {
	noise, err := Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	const frames = 1000
	random, wire, wrongBytes := rand.New(rand.NewPCG(1, 1)), make([]byte, 1000), 0.0
	for range frames {
		heard := noise.Cross(random, link, wire)
		if heard != nil {
			arrived++
		}
		for i, b := range heard {
			if ber += float64(bits.OnesCount8(b)); b != 0 && i > 0 {
				wrongBytes, following = wrongBytes+1, following+float64(min(heard[i-1], 1))
			}
		}
	}
	if !bytes.Equal(wire, make([]byte, len(wire))) {
		t.Error("the sender's copy changed")
	}
	return arrived / frames, ber / arrived / 8 / float64(len(wire)), following / max(wrongBytes, 1)
}

func TestNoiseHasTheStatisticsThatItIsGiven(t *testing.T) {
	for _, c := range []struct {
		spec                    string
		link                    topology.Link
		arrived, ber, following float64
	}{
		{"erasure", topology.Link{Quality: 0.3}, 0.3, 0, 0},
		{"bsc:0", topology.Link{}, 1, 0, 0},
		{"bsc:1", topology.Link{}, 1, 1, 1},
		{"bsc:0.01", topology.Link{Quality: 0.5}, 1, 0.005, 1 - math.Pow(0.99, 8)},
		{"bsc:0.01", topology.Link{BER: 0.1, HasBER: true}, 1, 0.1, 1 - math.Pow(0.9, 8)},
		{"burst:ber=0.02,length=160,bad=0.5", topology.Link{}, 1, 0.02, 0.95},
	} {
		arrived, ber, following := measure(t, c.spec, c.link)
		if math.Abs(arrived-c.arrived) > 0.05 || math.Abs(ber-c.ber) > c.ber/10 || math.Abs(following-c.following) > 0.02 {
			t.Errorf("%+v: measured %.3f, %.4f, %.3f", c, arrived, ber, following)
		}
	}
}

func TestATraceStartsAtADamagedLineAndWrapsAround(t *testing.T) {
	recorded, err := readTrace(strings.NewReader("\ufeff0000\r\n\r\n00A1\r\n000000\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	wire := bytes.Repeat([]byte{1}, 10)
	if recorded.damage(rand.New(rand.NewPCG(1, 1)), 0, wire); !bytes.Equal(wire, []byte{1, 0xA0, 1, 1, 1, 1, 1, 1, 0xA0, 1}) {
		t.Errorf("got %x", wire)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for spec, want := range map[string]string{
		"bsc": "none of", "bsc:2": "from 0 to 1", "bsc:NaN": "from 0 to 1", "erasure:1": "none of", "trace:/no/such": "/no/such",
		"burst:size=3": `no setting "size"`, "burst:length=0": "from 1 to", "burst:ber=0.4": "below bad",
	} {
		if _, err := Parse(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", spec, err)
		}
	}
	for text, want := range map[string]string{"01\n0g\n": "line 2", "01\n012\n": "line 2", "0000\n": "no damaged frame"} {
		if _, err := readTrace(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzTrace(f *testing.F) {
	f.Add("00ff\n0000\n")
	f.Fuzz(func(t *testing.T, text string) {
		recorded, err := readTrace(strings.NewReader(text))
		if err != nil {
			return
		}
		wire := make([]byte, len(recorded.errors))
		if recorded.damage(rand.New(rand.NewPCG(1, 1)), 0, wire); bytes.Equal(wire, make([]byte, len(wire))) {
			t.Error("no damage")
		}
	})
}
