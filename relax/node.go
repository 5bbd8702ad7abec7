package relax

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/eigcut/eigcut/internal/tree"
)

// nodeRounds stops when a round wins too little of the way to the cutoff.
func (r *relaxation) nodeRounds(ctx context.Context, n tree.Node) error {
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
