package relax

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/eigcut/eigcut/internal/presolve"
	"github.com/eigcut/eigcut/problem"
	"github.com/eigcut/eigcut/separate"
)

// prepare presolves and lifts a problem. The relaxation is nil if there is an
// error, or if the result is final.
func prepare(ctx context.Context, p *problem.Problem, s Settings) (*relaxation, Result, error) {
	started := time.Now()
	if err := errors.Join(p.Validate(), s.complete()); err != nil {
		return nil, Result{}, err
	}
	p = p.Normalized()
	nothing := math.Inf(-int(p.Sense.Sign()))
	result := Result{InitialBound: nothing, Bound: nothing, Scorer: "none", original: p}
	presolved, err := presolve.Run(ctx, p, presolve.Options{Fold: s.Preset == Auto, Tighten: s.Preset == Auto, Box: s.Box})
	if result.Status = StatusOf(ctx); result.Status != OK && (err != nil || len(p.Objective.Quadratic) > 1e5) {
		return nil, result, nil // even the first LP would take too long to build
	}
	if err != nil {
		return nil, Result{}, err
	}
	result.describe(presolved)
	if presolved.Infeasible {
		if result.InitialBound = presolved.Ceiling * p.Sense.Sign(); math.IsInf(presolved.Ceiling, 1) {
			result.Status = Infeasible
		}
		result.Bound = result.InitialBound
		return nil, result, nil
	}
	if presolved.Ray >= 0 {
		presolved.Problem.Objective = problem.Expr{}
	}
	var more []bool
	if s.Preset == Auto && (s.Cover == "" || s.Relaxation == McCormickCone) {
		var cover separate.Cover
		cover, more = chooseLifting(presolved.Problem, presolved.Box)
		s.Cover = cmp.Or(s.Cover, cover)
	}
	r, err := newRelaxation(presolved.Problem, presolved.Box, more, s)
	if err == nil {
		err = r.startSeparator(ctx)
	}
	if err != nil {
		return nil, Result{}, err
	}
	r.ceiling, r.ray, r.spent.Setup, result.relaxation = presolved.Ceiling, presolved.Ray >= 0, time.Since(started), r
	return r, result, nil
}

func (r *Result) describe(presolved *presolve.Result) {
	variables := presolved.Problem.Variables
	r.presolved = presolved
	for _, j := range presolved.Assumed {
		r.Assumed = append(r.Assumed, variables[j].Name)
	}
	for _, j := range presolved.Folded() {
		r.Folded = append(r.Folded, variables[j].Name)
	}
	for _, v := range variables {
		if v.Integer && v.Upper-v.Lower > 1 {
			r.RelaxedIntegers++
		}
	}
}
