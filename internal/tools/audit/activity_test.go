package audit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestActivityAgreesWithCountingAfterwards(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, length := range []float64{0.01, 0.064, 7, 86_400, time.Duration(math.MaxInt64).Seconds()} {
		// The node falls silent long before the capture ends, and the clock jumps about.
		times := []float64{-5}
		for range 500 {
			times = append(times, random.Float64()*length/5)
		}
		var a Activity
		for _, seconds := range times {
			a.add(seconds)
		}
		got, step := a.Over(length)
		want := make([]uint32, int(length/step)+1)
		for _, seconds := range times {
			want[int(max(seconds, 0)/step)]++
		}
		if _, others := new(Activity).Over(length); !slices.Equal(got, want) || step != others || step > max(shortestStep, 2*length/activitySteps) {
			t.Errorf("over %v s in steps of %v, and %v for other nodes: %v, want %v", length, step, others, got, want)
		}
	}
}
