package presolve

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eigcut/eigcut/internal/lp"
	"github.com/eigcut/eigcut/problem"
)

// linearRows returns the rows as those of an LP in the variables themselves,
// with each quadratic part replaced by its range.
func (r *Result) linearRows(more []problem.Row) (rows []lp.Row) {
	for _, row := range slices.Concat(r.Problem.Rows, more) {
		quadratic, largest := r.activityOf(problem.Expr{Quadratic: row.Quadratic}).total(), 0.0
		for _, t := range row.Linear {
			largest = max(largest, math.Abs(t.Coef))
		}
		lower, upper := row.Lower-quadratic.high, row.Upper-quadratic.low
		_, exponent := math.Frexp(largest)
		for k, side := range []float64{lower, upper} {
			if math.IsInf(side, 0) || largest == 0 || k == 1 && lower == upper {
				continue
			}
			scale := math.Ldexp(float64(1-2*k), -exponent) // a power of two, so exact
			out := lp.Row{RHS: side * scale, Error: RowTolerance * math.Abs(side*scale), Equal: lower == upper}
			for _, t := range row.Linear {
				out.Index, out.Value = append(out.Index, int32(t.Var)), append(out.Value, t.Coef*scale)
			}
			rows = append(rows, out)
		}
	}
	return rows
}

func minimise(ctx context.Context, costs []float64, box Box, rows []lp.Row) (lp.Result, []float64) {
	const interiorColumns = 1000
	s := lp.Settings{Method: lp.Interior, Tolerance: 1e-8, Iterations: 20000}
	if len(costs) > interiorColumns {
		s.Method, s.Tolerance = lp.FirstOrder, 1e-6
	}
	var point lp.Point
	result := (&lp.Problem{Cost: costs, Lower: box.Lower, Upper: box.Upper, Rows: rows}).Solve(ctx, &point, s)
	return result, point.Z
}

// A probe is Σ sign·(x − from) over some open sides, from each variable's finite
// bound or from zero. Each term is at least zero, or is alone.
type probe struct {
	variables   []int
	signs, from []float64
	value, leak float64 // the probe is at most value + leak·t
}

func (r *Result) probes(open []int) []probe {
	const most = 200 // beyond that many LPs, the one-sided variables share one
	var list []probe
	var shared probe
	for _, j := range open {
		for k, bounds := range [][2]float64{{r.Upper[j], r.Lower[j]}, {r.Lower[j], r.Upper[j]}} {
			sign, far, near := float64(1-2*k), bounds[0], bounds[1]
			switch {
			case !math.IsInf(far, 0):
			case math.IsInf(near, 0):
				list = append(list, probe{variables: []int{j}, signs: []float64{sign}, from: []float64{0}})
			case len(open) <= most:
				list = append(list, probe{variables: []int{j}, signs: []float64{sign}, from: []float64{near}})
			default:
				shared.variables, shared.signs, shared.from = append(shared.variables, j), append(shared.signs, sign), append(shared.from, near)
			}
		}
	}
	if shared.variables != nil {
		list = append(list, shared)
	}
	return list
}

// boundByLP bounds open variables by maximising them over the linear rows. No
// certificate is finite on an open box, but each bounds its probe by
// value + leak·t, where t is the largest probe. So t ≤ max value/(1 − max leak).
// A variable that is really unbounded has no small leak; its rows are then set
// aside, and the rest tried again.
func (r *Result) boundByLP(ctx context.Context, more []problem.Row) {
	const largestLeak = 1e-4
	rows, open := r.linearRows(more), r.open()
	for len(open) > 0 && ctx.Err() == nil {
		probes, lost := r.probes(open), make([]bool, len(r.Lower))
		var value, leak float64
		for k := range probes {
			p, costs := &probes[k], make([]float64, len(r.Lower))
			for a, j := range p.variables {
				costs[j] = -p.signs[a]
			}
			result, _ := minimise(ctx, costs, r.Box, rows)
			if r.Infeasible = result.Infeasible && more == nil; r.Infeasible {
				return
			}
			p.value, p.leak = -result.Value-floats.Dot(p.signs, p.from), result.Leak
			p.value += 1e-9 * (1 + math.Abs(result.Value) + floats.Norm(p.from, 1))
			value, leak = max(value, p.value), max(leak, p.leak)
			for _, j := range p.variables {
				lost[j] = lost[j] || !(p.leak < largestLeak && p.value < largestBound)
			}
		}
		if !slices.Contains(lost, true) {
			r.apply(probes, value/(1-leak))
			return
		}
		open = slices.DeleteFunc(open, func(j int) bool { return lost[j] })
		rows = slices.DeleteFunc(rows, func(row lp.Row) bool {
			return slices.ContainsFunc(row.Index, func(j int32) bool { return lost[j] })
		})
	}
}

func (r *Result) apply(probes []probe, t float64) {
	for _, p := range probes {
		for a, j := range p.variables {
			if bound := p.from[a] + p.signs[a]*(p.value+p.leak*t); p.signs[a] > 0 {
				r.Upper[j] = bound
			} else {
				r.Lower[j] = bound
			}
		}
	}
}

// boundByObjective deals with linear variables that are still open. Either the
// objective falls for ever along them, or the points with a tolerable objective
// lie in a box.
func (r *Result) boundByObjective(ctx context.Context) {
	if r.Ray = r.findRay(ctx); r.Ray >= 0 {
		return
	}
	p, costs := r.Problem, r.costs()
	least, _ := minimise(ctx, costs, r.Box, r.linearRows(nil))
	if r.Infeasible = least.Infeasible; r.Infeasible || !(math.Abs(least.Objective) < largestBound) {
		return
	}
	quadratic := r.activityOf(problem.Expr{Quadratic: p.Objective.Quadratic}).total().scaled(p.Sense.Sign())
	cutoff := problem.Row{Lower: math.Inf(-1), Upper: least.Objective + 100*(1+math.Abs(least.Objective)+quadratic.high-quadratic.low)}
	for j, cost := range costs {
		if cost != 0 {
			cutoff.Linear = append(cutoff.Linear, problem.Term{Var: j, Coef: cost})
		}
	}
	// The rows alone may do; the cutoff is used only for what they leave.
	if r.boundByLP(ctx, nil); len(r.open()) > 0 && !r.Infeasible {
		r.boundByLP(ctx, []problem.Row{cutoff})
		r.Ceiling = cutoff.Upper + quadratic.low + p.Sense.Sign()*p.Constant
		r.Ceiling -= 1e-9 * (math.Abs(r.Ceiling) + math.Abs(cutoff.Upper))
	}
}

// findRay returns the variable that gains most along a direction that every row
// allows, or −1.
func (r *Result) findRay(ctx context.Context) int {
	directions, costs := Box{make([]float64, len(r.Lower)), make([]float64, len(r.Lower))}, make([]float64, len(r.Lower))
	all := r.costs()
	for _, j := range r.open() {
		if costs[j] = all[j]; math.IsInf(r.Lower[j], 0) {
			directions.Lower[j] = -1
		}
		if math.IsInf(r.Upper[j], 0) {
			directions.Upper[j] = 1
		}
	}
	size := floats.Norm(costs, math.Inf(1))
	if size == 0 {
		return -1
	}
	floats.Scale(1/size, costs)
	rows := r.linearRows(nil)
	for i := range rows {
		rows[i].RHS, rows[i].Error = 0, 0
	}
	result, d := minimise(ctx, costs, directions, rows)
	if !result.Converged || result.Objective > -1e-5 {
		return -1
	}
	for _, row := range rows {
		var terms float64
		for k, j := range row.Index {
			terms += math.Abs(row.Value[k] * directions.interval(int(j)).squared().high)
		}
		if slack := row.Slack(d); slack < -1e-7*terms || row.Equal && slack > 1e-7*terms {
			return -1
		}
	}
	floats.Mul(d, costs)
	return floats.MinIdx(d)
}
