package compare

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const upperQuantile = 0.975

// Estimate is a measured value with its 95% confidence interval. With no sample
// all are nil, and with one sample a mean has no interval.
type Estimate struct {
	Value *float64 `json:"value"`
	Low   *float64 `json:"low"`
	High  *float64 `json:"high"`
}

// share gives Wilson's interval, which stays honest at 0 and at 1.
func share(hits, trials int) Estimate {
	p, n, z := float64(hits)/float64(trials), float64(trials), distuv.UnitNormal.Quantile(upperQuantile)
	centre, spread, scale := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n)), 1+z*z/n
	return Estimate{&p, new(min(max((centre-spread)/scale, 0), p)), new(max(min((centre+spread)/scale, 1), p))}
}

// mean gives Student's interval, for values that cannot be negative.
func mean(values []float64) Estimate {
	switch len(values) {
	case 0:
		return Estimate{}
	case 1:
		return Estimate{Value: &values[0]}
	}
	n := float64(len(values))
	centre, deviation := stat.MeanStdDev(values, nil)
	spread := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(upperQuantile) * deviation / math.Sqrt(n)
	return Estimate{&centre, new(max(centre-spread, 0)), new(centre + spread)}
}
