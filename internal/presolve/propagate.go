package presolve

import (
	"math"

	"github.com/eigcut/eigcut/problem"
)

const (
	// RowTolerance is the share of its side by which a row is widened, so that
	// sides rounded in a file do not prove a problem infeasible.
	RowTolerance = 1e-10
	// largestBound is the size beyond which a derived bound is of no use.
	largestBound = 1e15
)

// A term is coef·xᵢ if j is −1, coef·(xᵢ + shift)² if j is i, and else coef·xᵢxⱼ.
type term struct {
	i, j        int
	coef, shift float64
}

func (b Box) rangeOf(t term) interval {
	x := b.interval(t.i)
	switch t.j {
	case -1:
	case t.i:
		x = x.shifted(t.shift).squared()
	default:
		x = x.times(b.interval(t.j))
	}
	return x.scaled(t.coef)
}

// A Propagator tightens boxes by interval arithmetic on a problem's rows. It is
// safe for concurrent use.
type Propagator struct {
	variables []problem.Variable
	terms     [][]term
	sides     []interval
}

// NewPropagator prepares the rows of p, whose like terms must be merged.
func NewPropagator(p *problem.Problem) *Propagator {
	g := &Propagator{variables: p.Variables}
	for _, row := range p.Rows {
		sides := interval{row.Lower - RowTolerance*math.Abs(row.Lower), row.Upper + RowTolerance*math.Abs(row.Upper)}
		var terms []term
		squares := map[int]int{}
		for _, q := range row.Quadratic {
			if q.I == q.J {
				squares[q.I] = len(terms)
			}
			terms = append(terms, term{q.I, q.J, q.Coef, 0})
		}
		for _, t := range row.Linear {
			k, ok := squares[t.Var]
			if !ok || math.Abs(t.Coef) > 1e4*math.Abs(terms[k].coef) {
				terms = append(terms, term{t.Var, -1, t.Coef, 0})
				continue
			}
			// ax² + bx = a(x + b/2a)² − b²/4a has a narrower range than its two terms.
			terms[k].shift = t.Coef / (2 * terms[k].coef)
			offset := terms[k].shift * t.Coef / 2
			sides = interval{sides.low + offset - 1e-13*math.Abs(offset), sides.high + offset + 1e-13*math.Abs(offset)}
		}
		g.terms, g.sides = append(g.terms, terms), append(g.sides, sides)
	}
	return g
}

// Tighten narrows the box in place, and returns false if it has no feasible point.
func (g *Propagator) Tighten(b Box) bool {
	const passes = 20
	for j, v := range g.variables {
		if v.Integer {
			b.Lower[j], b.Upper[j] = math.Ceil(b.Lower[j]-1e-9)+0, math.Floor(b.Upper[j]+1e-9)
		}
		if b.Lower[j] > b.Upper[j] {
			return false
		}
	}
	state := narrowing{Box: b, variables: g.variables, changed: true}
	for pass := 0; pass < passes && state.changed && !state.empty; pass++ {
		state.changed = false
		for i := 0; i < len(g.terms) && !state.empty; i++ {
			state.row(g.terms[i], g.sides[i])
		}
	}
	return !state.empty
}

type narrowing struct {
	Box
	variables      []problem.Variable
	ranges         []interval
	changed, empty bool
}

func (n *narrowing) row(terms []term, sides interval) {
	var sum activity
	n.ranges = n.ranges[:0]
	for _, t := range terms {
		n.ranges = append(n.ranges, n.rangeOf(t))
		sum.add(n.ranges[len(n.ranges)-1])
	}
	if total := sum.total(); total.low > sides.high || total.high < sides.low || sides.low > sides.high {
		n.empty = true
		return
	}
	for k, t := range terms {
		rest, own := sum.without(n.ranges[k]), n.ranges[k]
		allowed := interval{sides.low - rest.high, sides.high - rest.low}
		if allowed.low <= own.low && allowed.high >= own.high {
			continue
		}
		switch allowed = allowed.scaled(1 / t.coef); t.j {
		case -1:
			n.narrow(t.i, allowed)
		case t.i:
			outer, inner := math.Sqrt(max(allowed.high, 0))*(1+1e-14), math.Sqrt(max(allowed.low, 0))*(1-1e-14)
			roots := interval{-outer, outer}
			if x := n.interval(t.i).shifted(t.shift); x.low > -inner*(1-1e-9) {
				roots.low = inner
			} else if x.high < inner*(1-1e-9) {
				roots.high = -inner
			}
			margin := 1e-14 * math.Abs(t.shift)
			n.narrow(t.i, interval{roots.low - t.shift - margin, roots.high - t.shift + margin})
		default:
			n.narrow(t.i, allowed.over(n.interval(t.j)))
			n.narrow(t.j, allowed.over(n.interval(t.i)))
		}
	}
}

// narrow applies the ends of x that are a real gain on variable j's.
func (n *narrowing) narrow(j int, x interval) {
	low, high := x.low-1e-14*math.Abs(x.low), x.high+1e-14*math.Abs(x.high)
	if n.variables[j].Integer {
		low, high = math.Ceil(low-1e-6)+0, math.Floor(high+1e-6)
	}
	if low > n.Upper[j] || high < n.Lower[j] {
		n.empty = true
		return
	}
	width := n.Upper[j] - n.Lower[j]
	gains := func(by, bound float64) bool {
		return math.Abs(bound) < largestBound && by > 1e-3*min(width, max(1, math.Abs(bound))) && by > 1e-9*math.Abs(bound)+1e-12
	}
	if gains(low-n.Lower[j], low) {
		n.Lower[j], n.changed = low, true
	}
	if gains(n.Upper[j]-high, high) {
		n.Upper[j], n.changed = high, true
	}
	n.empty = n.empty || n.Lower[j] > n.Upper[j]
}
