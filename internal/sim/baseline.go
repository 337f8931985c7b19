package sim

import (
	"math"

	"example.com/awdog/internal/protocol/frame"
)

// routingHeader is what plain routing spends of each full frame.
const routingHeader = 60

// routingAir returns the bytes that plain routing needs to take size bytes along a
// path on which each frame is sent so many times. Without a path it sends nothing.
func routingAir(size int64, sends float64) int64 {
	if math.IsInf(sends, 1) {
		return 0
	}
	const payload = frame.Size - routingHeader
	frames := (size + payload - 1) / payload
	return int64(math.Round(float64(size+frames*routingHeader) * sends))
}
