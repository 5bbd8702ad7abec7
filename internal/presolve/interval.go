package presolve

import (
	"math"

	"github.com/eigcut/eigcut/problem"
)

// An interval may have infinite ends. Its arithmetic rounds to nearest; those
// who draw conclusions from it widen them.
type interval struct{ low, high float64 }

var everything = interval{math.Inf(-1), math.Inf(1)}

func (b Box) interval(j int) interval { return interval{b.Lower[j], b.Upper[j]} }

func (a interval) scaled(by float64) interval {
	switch {
	case by > 0:
		return interval{a.low * by, a.high * by}
	case by < 0:
		return interval{a.high * by, a.low * by}
	}
	return interval{}
}

func (a interval) shifted(by float64) interval { return interval{a.low + by, a.high + by} }

func (a interval) times(b interval) interval {
	product := func(x, y float64) float64 {
		if x == 0 || y == 0 {
			return 0
		}
		return x * y
	}
	p, q, r, s := product(a.low, b.low), product(a.low, b.high), product(a.high, b.low), product(a.high, b.high)
	return interval{min(p, q, r, s), max(p, q, r, s)}
}

func (a interval) squared() interval {
	near, far := max(a.low, -a.high, 0), max(-a.low, a.high)
	return interval{near * near, far * far}
}

// over returns the hull of the x with x·b in a.
func (a interval) over(b interval) interval {
	switch {
	case b.low > 0 || b.high < 0:
		return a.times(interval{1 / b.high, 1 / b.low})
	case b.low == 0 && b.high > 0 && (a.low > 0 || a.high < 0):
		return a.times(interval{1 / b.high, math.Inf(1)})
	}
	return everything
}

// An activity is a sum of intervals from which one can be taken out again.
type activity struct {
	low, high         float64 // of the finite ends
	openLow, openHigh int     // the infinite ones
	size              float64 // bounds the rounding error, in units of roundoff
	terms             int
}

const roundoff = 0x1p-52

func (s *activity) add(a interval) {
	end := func(v float64, sum *float64, open *int) {
		if math.IsInf(v, 0) {
			*open++
		} else {
			*sum, s.size = *sum+v, s.size+math.Abs(v)
		}
	}
	end(a.low, &s.low, &s.openLow)
	end(a.high, &s.high, &s.openHigh)
	s.terms++
}

// without returns the sum of the other intervals, widened for rounding.
func (s activity) without(a interval) interval {
	margin := float64(s.terms+8) * roundoff * s.size
	end := func(v, sum float64, open int, outwards float64) float64 {
		if math.IsInf(v, 0) {
			v, open = 0, open-1
		}
		if open > 0 {
			return math.Inf(int(outwards))
		}
		return sum - v + outwards*margin
	}
	return interval{end(a.low, s.low, s.openLow, -1), end(a.high, s.high, s.openHigh, 1)}
}

func (s activity) total() interval { return s.without(interval{}) }

func (b Box) activityOf(e problem.Expr) (s activity) {
	for _, t := range e.Linear {
		s.add(b.interval(t.Var).scaled(t.Coef))
	}
	for _, q := range e.Quadratic {
		s.add(b.rangeOf(term{q.I, q.J, q.Coef, 0}))
	}
	return s
}
