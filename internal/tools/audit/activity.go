package audit

const (
	activitySteps = 64
	shortestStep  = 0.001 // seconds
)

// Activity counts a node's frames in equal steps of time. The steps grow with the capture,
// so its size is fixed however long that is.
type Activity struct {
	doublings int // of the shortest step
	frames    [activitySteps]uint32
}

func (a *Activity) step() float64 { return shortestStep * float64(uint64(1)<<a.doublings) }

// add counts a frame. A capture's clock can go back to before its first frame, which counts as the start.
func (a *Activity) add(seconds float64) {
	a.frames[a.stepOf(max(seconds, 0))]++
}

// stepOf returns the index for a time, after joining steps in pairs until they reach that far.
func (a *Activity) stepOf(seconds float64) int {
	for seconds/a.step() >= activitySteps {
		var joined [activitySteps]uint32
		for i, frames := range a.frames {
			joined[i/2] += frames
		}
		a.frames = joined
		a.doublings++
	}
	return int(seconds / a.step())
}

// Over returns the frames in each step of a capture of that length, and the seconds of a step.
// All nodes of one capture get the same steps.
func (a *Activity) Over(seconds float64) (frames []uint32, step float64) {
	whole := *a
	last := whole.stepOf(seconds)
	return whole.frames[:last+1], whole.step()
}
