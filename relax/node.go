package relax

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/eigcut/eigcut/internal/presolve"
	"github.com/eigcut/eigcut/problem"
	"github.com/eigcut/eigcut/separate"
)

// A Tree bounds one problem on smaller and smaller boxes, for branch and cut. It
// speaks of the presolved problem, and of its objective times the sense's sign.
// It is safe for concurrent use.
type Tree struct {
	presolved *presolve.Result
	settings  Settings
	lifted    []bool
	atEnds    []bool
	rows      *presolve.Propagator
}

// A Node is a box to be bounded.
type Node struct {
	Lower, Upper []float64
	Start        *Start // from the box that this is part of; nil at the root
	// Targets returns the bound that prunes the node, and the value of the best
	// point known. They may be infinite, and may fall during the call.
	Targets func() (cutoff, incumbent float64)
	// Guess, if set, is given points to search from after each round.
	Guess   func(draw func(*rand.Rand) []float64)
	Threads int
}

// An Outcome is what was learnt of a node.
type Outcome struct {
	Bound float64
	// The rest is set only if the node was not pruned. No point outside the
	// narrowed box is better than the incumbent.
	Lower, Upper []float64
	X            []float64
	// Violation is, for each variable, the error of X = xxᵀ in its products,
	// weighted by their costs and their rows' multipliers.
	Violation []float64
	Start     *Start
	Scorer    string
}

// NewTree presolves p. The result describes that, and is final if the tree is
// nil. Its status is Unbounded if any feasible point makes the problem so, and the
// tree's objective is then constant. With no Relaxation set, the tree takes the
// whole cone unless the problem is large or sparse.
func NewTree(ctx context.Context, p *problem.Problem, s Settings) (*Tree, Result, error) {
	presolved, result, err := runPresolve(ctx, p, &s)
	if presolved == nil {
		return nil, result, err
	}
	t := &Tree{presolved: presolved, rows: presolve.NewPropagator(presolved.Problem), lifted: presolve.InProducts(presolved.Problem)}
	if s.Relaxation == "" && s.Strategy == "" && s.Cover == "" && s.Dim == 0 && suitsTheCone(presolved, t.lifted) {
		s.Relaxation = McCormickCone
	}
	if err := s.complete(); err != nil {
		return nil, result, err
	}
	for j, more := range s.chooseLifting(presolved) {
		t.lifted[j] = t.lifted[j] || more
	}
	t.settings, t.atEnds, result.Relaxation = s, atEnds(presolved.Problem, t.lifted), cmp.Or(s.Relaxation, Cuts)
	if presolved.Ray >= 0 {
		result.Status = Unbounded
	}
	return t, result, nil
}

func suitsTheCone(presolved *presolve.Result, lifted []bool) bool {
	p := presolved.Problem
	cover, _ := liftingForRLT(p, presolved.Box)
	const always, most, leastDensity = 30, 300, 0.1
	n, pairs := 0, map[[2]int]bool{}
	for _, is := range lifted {
		if is {
			n++
		}
	}
	for _, row := range append([]problem.Row{{Expr: p.Objective}}, p.Rows...) {
		for _, q := range row.Quadratic {
			if n <= most {
				pairs[[2]int{q.I, q.J}] = true
			}
		}
	}
	return n <= always || n <= most && (cover == separate.Full || float64(len(pairs)) >= leastDensity*float64(n*n)/2)
}

// atEnds marks the lifted variables that some optimal point has at a bound: those
// in no row, in which the minimised objective is concave.
func atEnds(p *problem.Problem, lifted []bool) []bool {
	marks, curvature := slices.Clone(lifted), make([]float64, len(lifted))
	for _, q := range p.Objective.Quadratic {
		if q.I == q.J {
			curvature[q.I] += p.Sense.Sign() * q.Coef
		}
	}
	for j, c := range curvature {
		marks[j] = marks[j] && c <= 0
	}
	for _, row := range p.Rows {
		for _, t := range row.Linear {
			marks[t.Var] = false
		}
		for _, q := range row.Quadratic {
			marks[q.I], marks[q.J] = false, false
		}
	}
	return marks
}

// Problem returns the presolved problem. It has the original's variables.
func (t *Tree) Problem() *problem.Problem { return t.presolved.Problem }

// Restore turns a point of the presolved problem into one of the original.
func (t *Tree) Restore(x []float64) []float64 { return t.presolved.Restore(x) }

// Ceiling is the value beyond which the tree's bounds say nothing of the original.
func (t *Tree) Ceiling() float64 { return t.presolved.Ceiling }

// Splits reports whether splitting a variable's range can raise a bound, and
// whether it is enough to try its two ends.
func (t *Tree) Splits(j int) (useful, ends bool) {
	return t.lifted[j] || t.Problem().Variables[j].Integer, t.atEnds[j]
}

// Bound does rounds of cuts on a node until its certified bound reaches the
// cutoff, or plainly will not.
func (t *Tree) Bound(ctx context.Context, n Node) (Outcome, error) {
	box, s := presolve.Box{Lower: n.Lower, Upper: n.Upper}.Clone(), t.settings
	if !t.rows.Tighten(box) {
		return Outcome{Bound: math.Inf(1)}, nil
	}
	s.Threads = n.Threads
	r, err := newRelaxation(t.Problem(), box, t.lifted, s)
	if err == nil {
		err = r.startSeparator(ctx)
	}
	if err != nil {
		return Outcome{}, err
	}
	for _, v := range r.lifted {
		if t.atEnds[v] {
			r.lp.Lower[r.product(v, v)] = 1
		}
	}
	if s.wholeCone() {
		r.startCone()
	}
	r.adopt(n.Start)
	unit := math.Abs(r.unit)
	r.cutoff = func() float64 {
		cutoff, _ := n.Targets()
		return cutoff / unit
	}
	if err := r.nodeRounds(ctx, n); err != nil && ctx.Err() == nil {
		return Outcome{}, err
	}
	out := Outcome{Bound: r.bound * unit, Scorer: r.separator.Scorer()}
	if r.bound < r.cutoff() {
		_, incumbent := n.Targets()
		// If that leaves nothing to split, the parts are the box's own.
		if narrowed := t.narrowed(r, incumbent/unit); t.splittable(narrowed) {
			box = narrowed
		}
		out.Lower, out.Upper, out.X, out.Violation, out.Start = box.Lower, box.Upper, r.variables(), r.violations(), r.start()
	}
	return out, nil
}

func (t *Tree) splittable(box presolve.Box) bool {
	for j := range box.Lower {
		if useful, _ := t.Splits(j); useful && box.Upper[j]-box.Lower[j] > 1e-6*max(1, math.Abs(box.Lower[j])) {
			return true
		}
	}
	return false
}

// nodeRounds stops when a round wins too little of the way to the cutoff.
func (r *relaxation) nodeRounds(ctx context.Context, n Node) error {
	least, rounds, leastShare := 1, 8, 0.15
	if n.Start == nil {
		least, rounds, leastShare = 3, 30, 0.05
	}
	for round := 0; ; round++ {
		before := r.bound
		if r.solve(ctx, inTheTree); round == 0 {
			r.initial = r.bound
		}
		if r.bound < r.cutoff() && n.Guess != nil {
			n.Guess(r.draw)
		}
		left := min(r.cutoff()-r.bound, max(r.bound-r.initial, 1e-3)*1e3)
		if left <= 0 || math.IsInf(r.bound, 1) || round == rounds || round >= least && !(r.bound-before > leastShare*left) || ctx.Err() != nil {
			return nil
		}
		r.dropIdle()
		if added, err := r.separate(ctx); err != nil || added.cuts() == 0 && r.last.Gap <= r.allowed(inTheTree, r.bound, r.last) {
			return err
		}
	}
}

// draw returns the last point's x for a nil source, and otherwise a rounding of
// its matrix: x plus the covariance X − xxᵀ times a random vector.
func (r *relaxation) draw(rng *rand.Rand) []float64 {
	x, n, z := r.variables(), len(r.lifted), r.point.Z
	if rng == nil {
		return x
	}
	g, step, variance := make([]float64, n), make([]float64, n), make([]float64, n)
	for a := range g {
		g[a] = rng.NormFloat64()
	}
	for e, f := range r.meaning[n : n+r.graph.Entries()] {
		a, b := r.column[f.i], r.column[f.j]
		covariance := z[n+e] - z[a]*z[b]
		if step[a], variance[a] = step[a]+covariance*g[b], variance[a]+covariance*covariance; a != b {
			step[b], variance[b] = step[b]+covariance*g[a], variance[b]+covariance*covariance
		}
	}
	for a, v := range r.lifted {
		// Scaled so that each variable's variance is its own, Yᵢᵢ − sᵢ².
		x[v] += r.half[v] * step[a] * math.Sqrt(max(z[n+a]-z[a]*z[a], 0)/(variance[a]+1e-18))
	}
	return x
}

// narrowed returns the box without the parts in which the reduced costs alone
// carry the bound past the incumbent.
func (t *Tree) narrowed(r *relaxation, incumbent float64) presolve.Box {
	box, room := presolve.Box{Lower: r.lower, Upper: r.upper}.Clone(), incumbent-r.last.Bound()
	if !(room > 0) || math.IsInf(room, 1) {
		return box
	}
	for v, c := range r.column {
		if c < 0 || box.Open(v) || r.last.Reduced[c] == 0 {
			continue
		}
		reach := r.half[v] * (room/math.Abs(r.last.Reduced[c])*(1+1e-6) + 1e-9)
		if reach >= 1.9*r.half[v] {
			continue
		}
		if t.atEnds[v] {
			reach = 0
		} else if r.p.Variables[v].Integer {
			reach = math.Floor(reach)
		}
		if r.last.Reduced[c] > 0 {
			box.Upper[v] = box.Lower[v] + reach
		} else {
			box.Lower[v] = box.Upper[v] - reach
		}
	}
	return box
}

func (r *relaxation) violations() []float64 {
	weights, z := make([]float64, len(r.lp.Cost)), r.point.Z
	rankOne := slices.Clone(z)
	for c, f := range r.meaning {
		if weights[c] = math.Abs(r.lp.Cost[c]); f.j >= 0 {
			rankOne[c] = z[r.column[f.i]] * z[r.column[f.j]]
		}
	}
	for i, row := range r.lp.Rows[:r.userRows] {
		// A row that x itself breaks counts even with no multiplier.
		weight := math.Abs(r.point.Y[i])
		if slack := row.Slack(rankOne); slack < -1e-9 || row.Equal && slack > 1e-9 {
			weight += 0.05
		}
		for k, c := range row.Index {
			weights[c] += weight * math.Abs(row.Value[k])
		}
	}
	violations := make([]float64, len(r.column))
	for c, f := range r.meaning {
		if f.j >= 0 {
			v := weights[c] * math.Abs((z[c]-rankOne[c])*r.unit)
			violations[f.i], violations[f.j] = violations[f.i]+v, violations[f.j]+v
		}
	}
	return violations
}
