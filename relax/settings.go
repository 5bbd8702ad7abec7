package relax

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/eigcut/eigcut/infer"
	"github.com/eigcut/eigcut/separate"
)

// Preset names a choice for everything that [Settings] leaves at zero.
type Preset string

const (
	// Auto is the best that we know.
	Auto Preset = "auto"
	// Paper is Algorithm 1 as published: no presolve beyond what a bound needs,
	// no screening, and the dimension and strategy of its Remark 5.4.1.
	Paper Preset = "paper"
)

// Measure names the quadratic form by which subproblems are scored where rows
// are quadratic.
type Measure string

// The measures C⁰, C¹ and C² of the paper's Section 6 and Appendix A.4.
const (
	Objective     Measure = "objective"      // the objective alone
	Lagrangian    Measure = "lagrangian"     // the objective less the rows times their multipliers
	LagrangianSum Measure = "lagrangian-sum" // the sum of the scores for each of those parts
)

// Relaxation says how X = xxᵀ is relaxed.
type Relaxation string

// The relaxations. The last two take the whole semidefinite cone, X ⪰ xxᵀ.
const (
	Cuts Relaxation = "cuts" // McCormick's inequalities and rounds of sparse cuts
	Cone Relaxation = "S"    // with Xᵢᵢ ≤ xᵢ only
	// McCormickCone has McCormick's inequalities on all pairs, and rounds of
	// triangles and of the Auto preset's products of rows.
	McCormickCone Relaxation = "M+S"
)

// Settings controls [Bound]. The zero value is the Auto preset with the exact
// scorer.
type Settings struct {
	Preset     Preset
	Relaxation Relaxation
	Dim        int // variables in a subproblem, 2 to 5
	Cover      separate.Cover
	Strategy   separate.Strategy
	Measure    Measure
	Scorer     infer.Scorer
	Size       separate.Size
	// Rounds of cuts, at most: 20 if zero, none if negative.
	Rounds int
	// StopGain ends the rounds, from the second on, when one gains less than
	// this share of the gain so far: 0.001 if zero, never if negative.
	StopGain    float64
	NoTriangles bool
	// Box, if positive, is assumed as ±Box where a variable in a product has no
	// bound, given or implied. The result then holds only within it.
	Box     float64
	Seed    uint64
	Threads int // 0 means every core; the result does not depend on it

	// Started, if set, gets the plan and the initial bound; Progress each round.
	Started  func(Result)
	Progress func(Round)
}

func (s *Settings) complete() error {
	s.Preset, s.Rounds, s.StopGain = cmp.Or(s.Preset, Auto), cmp.Or(s.Rounds, 20), cmp.Or(s.StopGain, 0.001)
	switch {
	case s.Preset != Auto && s.Preset != Paper:
		return fmt.Errorf("unknown preset %q", s.Preset)
	case !slices.Contains([]Relaxation{"", Cuts, Cone, McCormickCone}, s.Relaxation):
		return fmt.Errorf("unknown relaxation %q", s.Relaxation)
	case !slices.Contains([]Measure{"", Objective, Lagrangian, LagrangianSum}, s.Measure):
		return fmt.Errorf("unknown measure %q", s.Measure)
	}
	if s.Measure == "" {
		s.Measure = map[Preset]Measure{Auto: Lagrangian, Paper: Objective}[s.Preset]
	}
	if s.Strategy == separate.Dense {
		s.Cover = separate.Full
	}
	if s.wholeCone() {
		s.Cover, s.Strategy = separate.Full, separate.None
	}
	return nil
}

func (s *Settings) wholeCone() bool { return s.Relaxation == Cone || s.Relaxation == McCormickCone }

// separation returns the separator's settings for a graph of n variables.
func (s *Settings) separation(ctx context.Context, g *separate.Graph, n int, quadraticRows bool) separate.Settings {
	choice := separate.Settings{Dim: 5, Strategy: separate.Combined, Size: s.Size, Scorer: s.Scorer, Seed: s.Seed, Threads: s.Threads}
	if s.Preset == Auto {
		choice.Screen, choice.Spread, choice.Centre = true, true, true
		choice.MaxWalk = cliquesPerRound(ctx)
	} else if _, edges := g.Pairs(); float64(edges) > 0.65*float64(n*(n-1)/2) {
		// The paper's medium instances are up to 60% dense, and its high from 70%.
		choice.Dim = 4
		if n >= 100 {
			choice.Dim = 3
		}
		if !quadraticRows {
			choice.Strategy = separate.Optimality
		}
	}
	choice.Dim, choice.Strategy = cmp.Or(s.Dim, choice.Dim), cmp.Or(s.Strategy, choice.Strategy)
	return choice
}

// cliquesPerRound is the largest cover that the Auto preset walks: under a second's
// work, and less if a deadline would leave no time for a dozen rounds of that.
// A search among cliques of five variables beats a walk of smaller ones.
func cliquesPerRound(ctx context.Context) float64 {
	const most, perSecondAllowed = 4e7, 2e6
	deadline, ok := ctx.Deadline()
	if !ok {
		return most
	}
	// Rounded to a power of two, so that a run is repeatable.
	return min(most, perSecondAllowed*math.Exp2(math.Round(math.Log2(max(time.Until(deadline).Seconds(), 0.05)))))
}
