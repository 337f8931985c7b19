package audit_test

import (
	"encoding/binary"
	"testing"

	"example.com/awdog/internal/formats/capture/capturetest"
	"example.com/awdog/internal/sim/scenario"
)

func TestADriverThatAnnouncesAnFCSAndLeavesItOut(t *testing.T) {
	for _, spec := range []scenario.Spec{demo("mast:flip"), leanDemo("mast:flip")} {
		run := record(t, spec)
		var packets [][]byte
		for _, wire := range run.wires {
			packets = append(packets, capturetest.WithoutFCS(capturetest.Heard(wire)))
		}
		result := audited(t, capturetest.Pcap(capturetest.Radiotap, packets...), run.roster)
		if result.Awdog.Frames != len(packets) || result.Awdog.Unreadable+result.Damaged > 0 || named(result.Convicted) != "mast" {
			t.Errorf("%s: %+v of %d frames, %d damaged, convicted %q", spec.Noise, result.Awdog, len(packets), result.Damaged, named(result.Convicted))
		}
	}
}

func TestTimesCountFromTheEarliestPacket(t *testing.T) {
	run := record(t, demo("mast:flip"))
	var packets [][]byte
	for _, wire := range run.wires {
		packets = append(packets, capturetest.Heard(wire))
	}
	// The packets are a second apart, and the first is moved far behind the last.
	const firstTimeAt, late = 24, 100_000
	file := capturetest.Pcap(capturetest.Radiotap, packets...)
	binary.BigEndian.PutUint32(file[firstTimeAt:], uint32(capturetest.Time(1+late).Unix()))
	result := audited(t, file, run.roster)
	if f := result.Convicted[0]; result.Seconds != late || f.Seconds != float64(f.Frame-2) {
		t.Errorf("%g seconds in all, and frame %d at %g", result.Seconds, f.Frame, f.Seconds)
	}
}
