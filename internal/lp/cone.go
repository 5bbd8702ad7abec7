package lp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eigcut/eigcut/internal/dense"
)

// A Cone requires a symmetric matrix M(z) to be positive semidefinite. Its first
// entry is 1, and each other one is a column of its own with bounds within [−1, 1].
type Cone struct {
	Order int
	// Columns lists the upper triangle by rows, with −1 for the first entry.
	Columns []int32
}

// row returns the columns of the entries (a, a), (a, a+1) and so on.
func (c *Cone) row(a int) []int32 { return c.Columns[a*c.Order-a*(a-1)/2:][:c.Order-a] }

// each calls f with every entry a ≤ b but the first, its column, and how often
// it appears in the matrix.
func (c *Cone) each(f func(a, b int, column int32, times float64)) {
	for a := range c.Order {
		for k, column := range c.row(a) {
			if column >= 0 {
				f(a, a+k, column, float64(min(k+1, 2)))
			}
		}
	}
}

// matrix returns M(z), with the given first entry.
func (c *Cone) matrix(z []float64, first float64) *dense.Matrix {
	m := dense.New(c.Order, c.Order)
	m.Set(0, 0, first)
	c.each(func(a, b int, column int32, _ float64) { m.Set(a, b, z[column]) })
	m.Mirror()
	return m
}

// addTo adds scale times the gradient of S•M(z) to v.
func (c *Cone) addTo(v []float64, s *dense.Matrix, scale float64) {
	c.each(func(a, b int, column int32, times float64) { v[column] += scale * times * s.At(a, b) })
}

// shortfall bounds −S•M from above for every feasible M. A Cholesky factorisation
// of S + δI that succeeds in floating point proves the least eigenvalue of that
// to be above −(n+2)·roundoff·trace, and the trace of M is at most n.
func shortfall(s *dense.Matrix) float64 {
	n, trace := float64(s.Rows), 1e-300
	for a := range s.Rows {
		trace += math.Abs(s.At(a, a))
	}
	for delta := 1e-9 * trace / n; delta < 1e300; delta *= 16 {
		if s.Shifted(delta).Cholesky(0) {
			return n * (delta + 2*(n+2)*roundoff*(trace+n*delta))
		}
	}
	return math.Inf(1)
}

// coneViolation returns S•N and the trace of N, where N is what M(z) lacks to be
// semidefinite.
func (w *watch) coneViolation(point *Point) (weighted, violation float64) {
	f := w.splitter.Negative(w.p.Cone.matrix(point.Z, 1))
	if f.Rows == 0 {
		return 0, 0
	}
	times := dense.Mul(f, point.S)
	for k := range f.Rows {
		weighted, violation = weighted+floats.Dot(times.Row(k), f.Row(k)), violation+floats.Dot(f.Row(k), f.Row(k))
	}
	return weighted, violation
}

// A coneBlock is the cone's part of the first-order method: one more block of
// multipliers, projected on the cone. Only upper triangles are kept up.
type coneBlock struct {
	*Cone
	places                []int32       // the primal position of each entry
	offsets               []float32     // of each entry's column, at the anchor
	anchor, base          *dense.Matrix // S, and S − σM, at the anchor
	delta, projected      *dense.Matrix // from the anchor; the last step's end
	sigma                 float64
	stepLength, wayLength float64 // squared, of the last step checked
}

// coneShare weighs the cone against a row, in the step sizes.
const coneShare = 0.5

func (h *halpern) centreCone() {
	c := h.cone
	c.anchor, c.sigma = h.anchor.S, coneShare*h.boost*h.anchor.Weight
	c.base = c.matrix(h.anchor.Z, 1)
	floats.AddScaledTo(c.base.Data, c.anchor.Data, -c.sigma, c.base.Data)
	clear(c.delta.Data)
	for e, column := range c.Columns[1:] {
		c.offsets[e+1] = float32(-h.watch.reduced[column])
	}
}

// stepCone takes the step S ← Π(S − σM(z̄)), reflects it, and tells the primal side.
func (h *halpern) stepCone(keep float64, check bool) {
	c, bar := h.cone, h.primal.Bar
	w, e := c.projected, 0
	for a := range c.Order {
		out := w.Row(a)[a:]
		base, delta, places := c.base.Row(a)[a:][:len(out)], c.delta.Row(a)[a:][:len(out)], c.places[e:][:len(out)]
		for k := range out {
			out[k] = base[k] + delta[k] - c.sigma*float64(bar[places[k]])
		}
		e += len(out)
	}
	w.Set(0, 0, c.base.At(0, 0)+c.delta.At(0, 0))
	w.Mirror()
	f := h.watch.splitter.Negative(w)
	w.AddGram(1, f, 0, f.Rows, 0)

	c.stepLength, c.wayLength, e = 0, 0, 0
	for a := range c.Order {
		end := w.Row(a)[a:]
		anchor, delta := c.anchor.Row(a)[a:][:len(end)], c.delta.Row(a)[a:][:len(end)]
		for k := 0; k < len(end) && check; k++ {
			way, times := end[k]-anchor[k], float64(min(k+1, 2))/coneShare
			c.stepLength, c.wayLength = c.stepLength+times*(way-delta[k])*(way-delta[k]), c.wayLength+times*way*way
		}
		places, offsets, times := c.places[e:][:len(end)], c.offsets[e:][:len(end)], 1.0
		for k := range end {
			delta[k] = keep * (2*(end[k]-anchor[k]) - delta[k])
			if at := uint32(places[k]); e+k > 0 {
				h.primal.Slices[at/lanes].Offset[at%lanes] = offsets[k] + float32(times*delta[k])
			}
			times = 2
		}
		e += len(end)
	}
}
