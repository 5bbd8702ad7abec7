// Package relax proves bounds on quadratic programs, by rounds of sparse linear
// cuts on McCormick's relaxation.
//
// Every bound is the value of a dual solution, summed in float64 with a margin
// for rounding. It holds however early the LP was stopped and whatever the
// scorer said.
package relax

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/eigcut/eigcut/problem"
	"github.com/eigcut/eigcut/separate"
)

// Status says how a run ended.
type Status string

// The statuses. After TimeLimit and Interrupted the bound is valid too.
const (
	OK          Status = "ok"
	TimeLimit   Status = "time_limit"  // the context's deadline passed
	Interrupted Status = "interrupted" // the context was cancelled
	Infeasible  Status = "infeasible"
	Unbounded   Status = "unbounded"
)

// A Round is one round of cuts.
type Round struct {
	Bound                   float64
	EigenCuts, TriangleCuts int           // added in it
	Time                    time.Duration // spent in it
}

// Spent is the time taken by each stage.
type Spent struct {
	Setup, EigenCuts, Triangles, LP time.Duration
}

// A Result has its bounds in the problem's own sense and scale. One that could
// not be proved is infinite, on the side that says nothing.
type Result struct {
	Status       Status
	InitialBound float64 // before any cut
	Bound        float64
	Rounds       []Round
	// What was chosen for the settings left at zero.
	Dim      int
	Strategy separate.Strategy
	// Scorer is the name of the scorer that really ran, or "none".
	Scorer string
	// Subproblems is the size of the cover. It is an estimate if Searched, which
	// means that the cover was too large to walk.
	Subproblems int
	Searched    bool
	Spent       Spent

	relaxation *relaxation
}

// Bound proves a bound on the optimum of p. When ctx ends it returns the best
// bound so far, and no error.
func Bound(ctx context.Context, p *problem.Problem, s Settings) (Result, error) {
	started := time.Now()
	if err := errors.Join(p.Validate(), s.complete()); err != nil {
		return Result{}, err
	}
	p = p.Normalized()
	lower, upper := make([]float64, len(p.Variables)), make([]float64, len(p.Variables))
	for j, v := range p.Variables {
		lower[j], upper[j] = v.Lower, v.Upper
	}
	r, err := newRelaxation(p, lower, upper, s)
	if err != nil {
		return Result{}, err
	}
	r.plan = s.separation(r.graph, len(r.lifted), r.quadraticRows())
	if r.separator, err = separate.New(ctx, r.graph, r.plan); r.separator == nil {
		return Result{}, err
	}
	r.spent.Setup = time.Since(started)
	r.solve(ctx, initially)
	r.initial = r.bound
	if s.Started != nil {
		s.Started(r.result(ctx, nil))
	}
	rounds, err := r.rounds(ctx)
	if err != nil && ctx.Err() == nil {
		return Result{}, err
	}
	return r.result(ctx, rounds), nil
}

// rounds is Algorithm 1 of Baltean-Lugojan et al.
func (r *relaxation) rounds(ctx context.Context) (rounds []Round, err error) {
	s := r.settings
	for number, last := 1, false; number <= s.Rounds && !last && !r.last.Infeasible && ctx.Err() == nil; number++ {
		started, before := time.Now(), r.bound
		stalled := func() bool { return number > 1 && r.bound-before < s.StopGain*(r.bound-r.initial) }

		if s.Preset == Auto {
			r.dropIdle()
		}
		round, err := r.separate(ctx)
		if err != nil {
			return rounds, err
		}
		r.solve(ctx, roughly)
		// A rough solve can fake a stall, so the last word is a tight one's.
		nothingNew := round.EigenCuts+round.TriangleCuts == 0
		if last = number == s.Rounds || nothingNew || stalled(); last {
			r.solve(ctx, finally)
			last = stalled() || nothingNew && r.last.Iterations == 0
		}

		round.Bound, round.Time = r.user(r.bound), time.Since(started)
		if rounds = append(rounds, round); s.Progress != nil {
			s.Progress(round)
		}
	}
	return rounds, nil
}

// user returns a value of the LP in the user's sense and scale, exactly.
func (r *relaxation) user(v float64) float64 { return v * r.unit }

func (r *relaxation) result(ctx context.Context, rounds []Round) Result {
	result := Result{
		Status: OK, InitialBound: r.user(r.initial), Bound: r.user(r.bound), Rounds: rounds,
		Dim: r.plan.Dim, Strategy: r.plan.Strategy, Scorer: r.separator.Scorer(), Spent: r.spent, relaxation: r,
	}
	result.Subproblems, result.Searched = r.separator.Subproblems()
	switch {
	case math.IsInf(r.bound, 1):
		result.Status = Infeasible
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		result.Status = TimeLimit
	case ctx.Err() != nil:
		result.Status = Interrupted
	}
	return result
}

// GapClosed returns the share of the way from the initial bound to the optimum
// that a bound has gone. It is 1 if there was no way to go.
func (r Result) GapClosed(bound, optimum float64) float64 {
	if math.Abs(r.InitialBound-optimum) <= 1e-5*max(1, math.Abs(optimum)) {
		return 1
	}
	return (r.InitialBound - bound) / (r.InitialBound - optimum)
}
