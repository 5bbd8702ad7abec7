package presolve

import (
	"math"
	"slices"

	"github.com/eigcut/eigcut/problem"
)

// A fold records that variable = constant + value.
type fold struct {
	variable int
	constant float64
	value    problem.Expr
}

// fold substitutes out each continuous variable that is linear and in one row
// only, where that row fixes it at the optimum: the row is an equality, or the
// objective pushes the variable against it with no bound in the way. The row
// stays, to stand for the variable's bounds.
func (r *Result) fold() {
	p := r.Problem
	inProduct, costs := InProducts(p), r.costs()
	uses := make([]int, len(p.Variables))
	for _, row := range p.Rows {
		for _, t := range row.Linear {
			uses[t.Var]++
		}
	}
	folded := make([]bool, len(p.Variables))
	var added problem.Expr
	for i, row := range p.Rows {
		for k, t := range row.Linear {
			j, side := t.Var, row.Lower
			if costs[j]*t.Coef < 0 {
				side = row.Upper
			}
			equality, standsFor := row.Lower == row.Upper, costs[j] != 0 && len(row.Quadratic) > 0
			unblocked := costs[j] > 0 && math.IsInf(r.Lower[j], 0) || costs[j] < 0 && math.IsInf(r.Upper[j], 0)
			if uses[j] != 1 || inProduct[j] || p.Variables[j].Integer || math.IsInf(side, 0) || r.Lower[j] >= r.Upper[j] || row.Lower > row.Upper ||
				!unblocked && (!equality || !standsFor && !r.Open(j)) {
				continue
			}
			rest := problem.Expr{Linear: slices.Delete(slices.Clone(row.Linear), k, k+1), Quadratic: row.Quadratic}
			f, cost := fold{j, side / t.Coef, scaled(rest, -1/t.Coef)}, p.Sense.Sign()*costs[j]
			if cost != 0 {
				// Like terms stay apart, so that the bound's margin sees their sizes.
				term := scaled(f.value, cost)
				added.Linear, added.Quadratic = append(added.Linear, term.Linear...), append(added.Quadratic, term.Quadratic...)
				p.Constant += cost * f.constant
			}
			span := r.interval(j).scaled(-t.Coef)
			p.Rows[i] = problem.Row{Name: row.Name, Expr: rest, Lower: side + span.low, Upper: side + span.high}
			r.folds, folded[j], r.Lower[j], r.Upper[j] = append(r.folds, f), true, 0, 0
			break
		}
	}
	if len(r.folds) == 0 {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(p.Objective.Linear), func(t problem.Term) bool { return folded[t.Var] })
	p.Objective = problem.Expr{Linear: append(kept, added.Linear...), Quadratic: slices.Concat(p.Objective.Quadratic, added.Quadratic)}
	p.Rows = slices.DeleteFunc(p.Rows, func(row problem.Row) bool { return math.IsInf(row.Lower, 0) && math.IsInf(row.Upper, 0) })
}

func scaled(e problem.Expr, by float64) problem.Expr {
	e = problem.Expr{Linear: slices.Clone(e.Linear), Quadratic: slices.Clone(e.Quadratic)}
	for k := range e.Linear {
		e.Linear[k].Coef *= by
	}
	for k := range e.Quadratic {
		e.Quadratic[k].Coef *= by
	}
	return e
}

// Restore returns a point of the presolved problem as one of the original.
func (r *Result) Restore(x []float64) []float64 {
	x = slices.Clone(x)
	for _, f := range r.folds {
		x[f.variable] = f.constant + f.value.At(x)
	}
	return x
}

// Folded lists the variables that were substituted out, and are now fixed at zero.
func (r *Result) Folded() (variables []int) {
	for _, f := range r.folds {
		variables = append(variables, f.variable)
	}
	return variables
}
