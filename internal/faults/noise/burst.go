package noise

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
)

// burst is the Gilbert–Elliott channel, bit by bit. The share of the time in the
// bad state follows from the mean bit error rate.
type burst struct {
	length    float64 // of a stay in the bad state, on average
	good, bad float64 // the bit error rates of the two states
}

func parseBurst(settings string) (model burst, ber float64, err error) {
	model, ber = burst{length: 32, bad: 0.3}, 0.01
	for setting := range strings.FieldsFuncSeq(settings, func(r rune) bool { return r == ',' }) {
		key, value, _ := strings.Cut(setting, "=")
		switch key = strings.ToLower(strings.TrimSpace(key)); key {
		case "ber":
			ber, err = rate(key, value)
		case "good":
			model.good, err = rate(key, value)
		case "bad":
			model.bad, err = rate(key, value)
		case "length":
			if model.length, err = strconv.ParseFloat(strings.TrimSpace(value), 64); err != nil || !(model.length >= 1 && model.length <= 1e9) {
				err = fmt.Errorf("length is %q, and must be from 1 to 1e9 bits", value)
			}
		default:
			err = fmt.Errorf("a burst has no setting %q; write burst:ber=P,length=BITS, and perhaps good=P and bad=P", key)
		}
		if err != nil {
			return model, 0, err
		}
	}
	if !(model.good <= ber && ber < model.bad) {
		return model, 0, fmt.Errorf("ber (%v) must be at least good (%v) and below bad (%v)", ber, model.good, model.bad)
	}
	return model, ber, nil
}

func (b burst) damage(random *rand.Rand, ber float64, wire []byte) {
	share := min(max((ber-b.good)/(b.bad-b.good), 0), 1)
	leaveGood := min(share/(1-share)/b.length, 1)
	leaveBad := 1 / b.length
	if leaveGood == 1 { // gaps cannot be shorter than a bit, so the bursts have to be longer
		leaveBad = (1 - share) / share
	}
	inBad := random.Float64() < share
	for from, end := 0, 8*len(wire); from < end; inBad = !inBad {
		leave, rate := leaveGood, b.good
		if inBad {
			leave, rate = leaveBad, b.bad
		}
		to := min(from+1+newGaps(leave).draw(random), end)
		flipBits(random, rate, wire, from, to)
		from = to
	}
}
