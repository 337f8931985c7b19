package audit_test

import (
	"bytes"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/awdog/internal/faults/adversary"
	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/protocol/frame"
	"example.com/awdog/internal/tools/audit"
)

var seeds = flag.Uint64("seeds", 1, "how many runs of each adversary to audit")

// Whatever an adversary does, and wherever the capture was taken, only it is convicted.
// The whole medium convicts whenever a node did, and so does that node's own capture.
func TestAgreesWithTheNodes(t *testing.T) {
	for name, noise := range map[string]string{"coded": "bsc:0.01", "lean": "erasure"} {
		t.Run(name, func(t *testing.T) { agreesWithTheNodes(t, noise) })
	}
}

func agreesWithTheNodes(t *testing.T, noise string) {
	audits, convictions := 0, 0
	for _, kind := range adversary.Kinds() {
		if must(adversary.Parse(kind)).Place() == adversary.Receiver {
			continue
		}
		for seed := range *seeds {
			spec := demo("mast:" + kind)
			if spec.Seed, spec.Noise = seed+1, noise; kind == "once" || kind == "onoff" {
				spec.Flows[0].Size = 150_000
			}
			r := record(t, spec)
			for listener, file := range r.captures {
				convicted := named(audited(t, file.Bytes(), r.roster).Convicted)
				mustFind := len(r.result.Convicted) > 0 && (listener == "" || listener == r.result.Convicted[0].By)
				if convicted != "mast" && (convicted != "" || mustFind) {
					t.Errorf("%s, seed %d, heard at %q: convicted %q; the nodes had %+v", kind, spec.Seed, listener, convicted, r.result.Convicted)
				}
				if audits++; mustFind {
					convictions++
				}
			}
		}
	}
	if t.Logf("%d audits, of which %d had to convict", audits, convictions); convictions == 0 {
		t.Error("no run convicted")
	}
}

func TestNoiseAloneRaisesNothing(t *testing.T) {
	for _, noise := range []string{"bsc:0.005", "burst:ber=0.01,length=64"} {
		spec := demo()
		spec.Noise = noise
		r := record(t, spec)
		damaged := 0
		for listener, file := range r.captures {
			result := audited(t, file.Bytes(), r.roster)
			if damaged += result.Damaged; len(result.Convicted)+len(result.Suspected)+len(result.Accused) > 0 || result.Awdog.Damaged != result.Damaged {
				t.Errorf("%s at %q: %+v", noise, listener, result)
			}
		}
		if damaged == 0 {
			t.Errorf("%s damaged nothing", noise)
		}
	}
}

func TestEveryFramingAndFormat(t *testing.T) {
	for _, options := range []frame.Options{{}, {Parity: 16, HeaderBER: 0.05, Delta: 2, DeltaSample: 64}, {Version: 2}, {Version: 2, Size: frame.MinSize}, {Version: 2, HeaderBER: 0.01}} {
		spec := demo("mast:bit")
		spec.Frames, spec.Flows[0].Size = options, 5000
		r := record(t, spec)
		for _, framing := range capturetest.Framings() {
			var packets [][]byte
			for _, wire := range r.wires {
				packets = append(packets, framing.Wrap(wire))
			}
			result := audited(t, capturetest.Pcap(framing.Link, packets...), r.roster)
			if named(result.Convicted) != "mast" || result.Awdog.Frames != len(r.wires) || result.Damaged+result.Awdog.Unreadable+len(result.Warnings) > 0 {
				t.Errorf("%s, %+v: %+v", framing.Name, options, result)
			}
		}
	}
}

func TestWithoutTheRightRoster(t *testing.T) {
	r := record(t, demo("mast:flip"))
	file := r.captures[""].Bytes()
	if result := audited(t, file, nil); len(result.Convicted) > 0 || named(result.Suspected) != "#3" || result.Verified {
		t.Errorf("without a roster: %+v", result)
	}
	other := demo()
	other.Seed = 2
	result := audited(t, file, must(new(must(other.Build())).Roster()))
	if len(result.Convicted)+len(result.Suspected) > 0 || result.Awdog.Unauthentic != result.Frames || !strings.Contains(result.Warnings[0], "is it this mesh's") {
		t.Errorf("with another roster: %+v", result)
	}
}

func TestDamageWithoutAnFCS(t *testing.T) {
	spec := demo()
	spec.Frames.Parity, spec.Flows[0].Size = 8, 5000
	r := record(t, spec)
	var packets [][]byte
	for i, wire := range r.wires {
		if packets = append(packets, capturetest.IPv4(wire)); i%2 == 1 {
			packets[i][80]++
		}
	}
	file := capturetest.Pcap(101, packets...)
	if result := audited(t, file, r.roster); result.Damaged != len(packets)/2 {
		t.Errorf("%d of %d damaged", result.Damaged, len(packets))
	}
	// Without the roster the parity is unknown, which must not pass for damage.
	if result := audited(t, file, nil); result.Damaged > 0 || !strings.Contains(result.Warnings[1], "its roster is needed") {
		t.Errorf("%+v", result)
	}
}

func TestCutOrCorruptKeepsTheResultsSoFar(t *testing.T) {
	r := record(t, demo("mast:flip"))
	file := r.captures[""].Bytes()
	result := audited(t, file[:len(file)-1], r.roster)
	if !result.Truncated || result.Frames != len(r.wires)-1 || named(result.Convicted) != "mast" || len(result.Warnings) != 1 {
		t.Errorf("cut: %+v", result)
	}
	result, err := audit.Run(bytes.NewReader(slices.Concat(file, bytes.Repeat([]byte{255}, 16))), audit.Config{Roster: r.roster})
	if err == nil || !result.Truncated || named(result.Convicted) != "mast" {
		t.Errorf("corrupt: %+v, %v", result, err)
	}
}

func TestAgreesWithTshark(t *testing.T) {
	files := map[string][]byte{"simulated": record(t, demo()).captures["tower"].Bytes()}
	for _, path := range capturetest.Shared(t) {
		files[path] = must(os.ReadFile(path))
	}
	for name, whole := range files {
		for _, file := range [][]byte{whole, capturetest.Tool(t, whole, "editcap", "-s", "150", "-F", "pcapng", "-", "-")} {
			var frames, good, bad, snapped int
			for _, row := range capturetest.Fields(t, file, nil, "frame.len", "frame.cap_len", "wlan.fcs", "wlan.fcs.status") {
				// tshark also gives a status to frames that have no FCS.
				switch frames++; {
				case row[0] != row[1]:
					snapped++
				case row[3] == "0":
					bad++
				case row[2] != "":
					good++
				}
			}
			result := audited(t, file, nil)
			if result.Frames != frames || result.Damaged != bad || result.Wifi.Good != good || result.Snapped != snapped {
				t.Errorf("%s: %+v; tshark has %d frames, %d good, %d bad, %d snapped", name, result, frames, good, bad, snapped)
			}
		}
	}
}

func FuzzAudit(f *testing.F) {
	spec := demo("mast:flip")
	spec.Flows[0].Size = 2000
	r := record(f, spec)
	for i := 0; i+3 <= len(r.wires); i += 8 {
		f.Add(captureOf(r.wires[i : i+3]...))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		result, _ := audit.Run(bytes.NewReader(file), audit.Config{Roster: r.roster})
		if result != nil && (result.Damaged > result.Frames || len(result.Convicted) > 0 && named(result.Convicted) != "mast") {
			t.Errorf("%+v", result)
		}
	})
}
