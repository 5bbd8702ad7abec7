package local

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eigcut/eigcut/internal/dense"
	"github.com/eigcut/eigcut/problem"
)

// constrained searches with the integers relaxed, and then fixes those by
// rounding, the nearest to whole first, with a search after each batch. It
// ends with steps among the integers, and a search from there.
func (s *Searcher) constrained(ctx context.Context, x []float64) {
	a := newAugmented(s, x)
	open := slices.Clone(s.integers)
	fraction := func(j int) float64 { return math.Abs(x[j] - math.Round(x[j])) }
	if slices.ContainsFunc(open, func(j int) bool { return fraction(j) > 0 }) {
		a.solve(ctx, 1e-4)
	}
	for len(open) > 0 {
		slices.SortStableFunc(open, func(i, j int) int { return cmp.Compare(fraction(i), fraction(j)) })
		for count := (len(open) + 3) / 4; len(open) > 0 && (count > 0 || fraction(open[0]) < 1e-3); count, open = count-1, open[1:] {
			j := open[0]
			x[j] = math.Round(x[j])
			a.lower[j], a.upper[j] = x[j], x[j]
		}
		if len(open) > 0 {
			a.solve(ctx, 1e-4)
		}
	}
	if a.solve(ctx, Tolerance/100); len(s.integers) == 0 {
		return
	}
	s.stepIntegers(ctx, x)
	for _, j := range s.integers {
		a.lower[j], a.upper[j] = x[j], x[j]
	}
	a.solve(ctx, Tolerance/100)
}

// augmented minimises the augmented Lagrangian of Powell, Hestenes and
// Rockafellar on a box, by projected Newton steps. Variables are measured in the
// box's widths, and rows and the objective in their gradients' lengths.
type augmented struct {
	p                      *problem.Problem
	x, lower, upper, width []float64
	cost                   float64   // scales the objective
	scale, y               []float64 // of each row
	penalty, damping       float64
	gradient, force        []float64 // at x; force is each row's multiplier there
	work                   int       // evaluations left
}

// maxNewton is the most free variables for which the Hessian is factored; beyond
// it the steps follow the gradient.
const maxNewton = 1000

func newAugmented(s *Searcher, x []float64) *augmented {
	n, m := len(x), len(s.p.Rows)
	a := &augmented{
		p: s.p, x: x, lower: slices.Clone(s.lower), upper: slices.Clone(s.upper), width: make([]float64, n),
		scale: make([]float64, m), y: make([]float64, m), force: make([]float64, m), gradient: make([]float64, n),
	}
	for j := range x {
		a.width[j] = min(s.upper[j]-s.lower[j], 100*max(1, math.Abs(x[j])))
	}
	size := func(e problem.Expr) float64 {
		var squares float64
		add := func(v float64) { squares += v * v }
		for _, t := range e.Linear {
			add(t.Coef * a.width[t.Var])
		}
		for _, q := range e.Quadratic {
			add(q.Coef * (a.width[q.I]*(math.Abs(x[q.J])+a.width[q.J]/10) + a.width[q.J]*math.Abs(x[q.I])))
		}
		if squares == 0 {
			return 1
		}
		return math.Sqrt(squares)
	}
	a.cost = s.p.Sense.Sign() / size(s.p.Objective)
	for i, row := range s.p.Rows {
		a.scale[i] = 1 / size(row.Expr)
	}
	return a
}

func addGradient(g []float64, e problem.Expr, x []float64, by float64) {
	for _, t := range e.Linear {
		g[t.Var] += by * t.Coef
	}
	for _, q := range e.Quadratic {
		g[q.I] += by * q.Coef * x[q.J]
		g[q.J] += by * q.Coef * x[q.I]
	}
}

// value returns the augmented Lagrangian, and sets the rows' forces.
func (a *augmented) value(x []float64) float64 {
	a.work--
	sum := a.cost * a.p.Objective.At(x)
	for i, row := range a.p.Rows {
		shifted := row.At(x) + a.y[i]/(a.penalty*a.scale[i])
		excess := a.scale[i] * (shifted - min(max(shifted, row.Lower), row.Upper))
		a.force[i] = a.penalty * excess
		sum += a.force[i] * excess / 2
	}
	return sum
}

// solve raises the penalty and updates the multipliers until the rows hold.
func (a *augmented) solve(ctx context.Context, tolerance float64) {
	const maxPenalty, evaluations = 1e12, 1500
	a.penalty, a.damping, a.work = 100, 1e-3, evaluations
	for last := math.Inf(1); a.penalty < maxPenalty && a.work > 0 && ctx.Err() == nil; {
		a.minimise(ctx)
		a.value(a.x)
		var violation, change float64
		for i, row := range a.p.Rows {
			at := row.At(a.x)
			violation, change = max(violation, row.Lower-at, at-row.Upper), max(change, math.Abs(a.force[i]-a.y[i])/a.penalty)
		}
		if copy(a.y, a.force); violation <= tolerance && change <= tolerance {
			return
		}
		if change > last/10 || change == 0 {
			a.penalty *= 10
		}
		last = change
	}
}

func (a *augmented) minimise(ctx context.Context) {
	const maxSteps = 60
	trial, value := slices.Clone(a.x), a.value(a.x)
	for range maxSteps {
		free := a.freeVariables()
		if len(free) == 0 || a.work <= 0 || ctx.Err() != nil {
			return
		}
		direction, next, length := a.direction(free), math.Inf(1), 1.0
		for ; !(next <= value) && length > 1e-9; length /= 4 {
			for k, j := range free {
				trial[j] = min(max(a.x[j]+length*direction[k]*a.width[j], a.lower[j]), a.upper[j])
			}
			next = a.value(trial)
		}
		if !(next <= value) {
			return
		}
		if a.damping = max(a.damping/5, 1e-10); length < 0.25 {
			a.damping = min(a.damping*50, a.penalty)
		}
		var moved float64
		for _, j := range free {
			moved, a.x[j] = max(moved, math.Abs(trial[j]-a.x[j])/a.width[j]), trial[j]
		}
		if moved < 1e-11 || value-next < 1e-15*(1+math.Abs(value)) {
			return
		}
		value = next
	}
}

// freeVariables sets the gradient from the forces, and returns the variables
// that it does not press against a bound.
func (a *augmented) freeVariables() (free []int) {
	clear(a.gradient)
	addGradient(a.gradient, a.p.Objective, a.x, a.cost)
	for i, row := range a.p.Rows {
		if a.force[i] != 0 {
			addGradient(a.gradient, row.Expr, a.x, a.force[i]*a.scale[i])
		}
	}
	for j, g := range a.gradient {
		if a.lower[j] < a.upper[j] && (g <= 0 && a.x[j] < a.upper[j] || g >= 0 && a.x[j] > a.lower[j]) {
			free = append(free, j)
		}
	}
	return free
}

// direction returns the Newton step in the free variables, in units of their
// widths, with the Hessian shifted until it is definite. A variable that the
// step would push out of the box from a bound stays there.
func (a *augmented) direction(free []int) []float64 {
	step := make([]float64, len(free))
	downhill := func(scale float64) {
		for k, j := range free {
			step[k] = -scale * a.gradient[j] * a.width[j]
		}
	}
	if len(free) > maxNewton {
		downhill(1 / (a.penalty/10 + a.damping))
		return step
	}
	hessian := a.hessian(free)
	for held := 0; a.damping < 1e15; {
		shifted := hessian.Shifted(a.damping)
		if !shifted.Cholesky(1e-15) {
			a.damping = max(8*a.damping, 1e-5)
			continue
		}
		downhill(1)
		shifted.Solve(step)
		blocked := false
		for k, j := range free {
			if step[k] < -1e-20 && a.x[j] == a.lower[j] || step[k] > 1e-20 && a.x[j] == a.upper[j] {
				hessian.Set(k, k, 1e40)
				blocked = true
			}
		}
		if held++; !blocked || held > 3 {
			break
		}
	}
	floats.Scale(1/max(1, floats.Norm(step, math.Inf(1))), step)
	return step
}

func (a *augmented) hessian(free []int) *dense.Matrix {
	place := slices.Repeat([]int{-1}, len(a.x))
	for k, j := range free {
		place[j] = k
	}
	h, normals, g := dense.New(len(free), len(free)), dense.New(32, len(free)), make([]float64, len(a.x))
	curve := func(e problem.Expr, by float64) {
		for _, q := range e.Quadratic {
			if i, j := place[q.I], place[q.J]; i >= 0 && j >= 0 {
				v := by * q.Coef * a.width[q.I] * a.width[q.J]
				h.Set(i, j, h.At(i, j)+v)
				h.Set(j, i, h.At(j, i)+v)
			}
		}
	}
	curve(a.p.Objective, a.cost)
	stacked := 0
	for i, row := range a.p.Rows {
		if a.force[i] == 0 && row.Lower < row.Upper {
			continue
		}
		curve(row.Expr, a.force[i]*a.scale[i])
		clear(g)
		addGradient(g, row.Expr, a.x, a.scale[i])
		for k, j := range free {
			normals.Set(stacked, k, g[j]*a.width[j])
		}
		if stacked++; stacked == normals.Rows {
			h.AddGram(a.penalty, normals, 0, stacked, 0)
			stacked = 0
		}
	}
	h.AddGram(a.penalty, normals, 0, stacked, 0)
	return h
}
