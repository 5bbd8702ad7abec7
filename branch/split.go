package branch

import (
	"math"

	"github.com/eigcut/eigcut/internal/presolve"
	"github.com/eigcut/eigcut/internal/tree"
)

// pseudoCosts learn how much of a variable's violation a split turns into bound.
type pseudoCosts struct {
	gains, violations       []float64
	allGains, allViolations float64
}

func newPseudoCosts(n int) pseudoCosts {
	return pseudoCosts{gains: make([]float64, n), violations: make([]float64, n)}
}

func (c *pseudoCosts) record(n *node, bound float64) {
	if gain := bound - n.bound; n.variable >= 0 && gain >= 0 && !math.IsInf(gain, 0) && n.violation > 0 {
		c.gains[n.variable], c.violations[n.variable] = c.gains[n.variable]+gain, c.violations[n.variable]+n.violation
		c.allGains, c.allViolations = c.allGains+gain, c.allViolations+n.violation
	}
}

// factor is a variable's record against the average, damped since it is noisy.
func (c *pseudoCosts) factor(j int) float64 {
	if c.violations[j] == 0 || c.allGains == 0 {
		return 1
	}
	return math.Sqrt(min(max(c.gains[j]/c.violations[j]/(c.allGains/c.allViolations), 0.1), 10))
}

// split returns a node's two parts, or nil if no split can help.
func (s *search) split(out tree.Outcome, bound float64) []*node {
	box := presolve.Box{Lower: out.Lower, Upper: out.Upper}
	j := s.choose(out)
	if j < 0 {
		return nil
	}
	lower, upper := box.Lower[j], box.Upper[j]
	x := min(max(out.X[j], lower), upper)
	left, right := box.Clone(), box.Clone()
	switch _, ends := s.bounder.Splits(j); {
	case ends:
		left.Upper[j], right.Lower[j] = lower, upper
	case s.original.Variables[j].Integer:
		left.Upper[j] = min(math.Floor(x), upper-1)
		right.Lower[j] = left.Upper[j] + 1
	default:
		// Towards the middle, so that both parts shrink by a fair share.
		left.Upper[j] = 0.6*x + 0.2*lower + 0.2*upper
		right.Lower[j] = left.Upper[j]
	}
	children := []*node{{Box: left}, {Box: right}}
	for _, n := range children {
		n.start, n.bound, n.variable, n.violation = out.Start, bound, j, out.Violation[j]
	}
	return children
}

// choose takes the largest weighted violation, times its pseudo-cost. A fractional
// integer gets a share of the largest, so that it is split even if it is in no
// product. With no violation anywhere, the widest variable is taken.
func (s *search) choose(out tree.Outcome) int {
	var largest float64
	for _, v := range out.Violation {
		largest = max(largest, v)
	}
	best, bestScore := -1, 0.0
	for j, v := range s.bounder.Problem().Variables {
		useful, _ := s.bounder.Splits(j)
		width := out.Upper[j] - out.Lower[j]
		if !useful || width <= 1e-9*max(1e-3, math.Abs(out.X[j])) {
			continue
		}
		score := out.Violation[j]*s.costs.factor(j) + (1e-3*largest+1e-30)*min(width, 1e9)/min(v.Upper-v.Lower, 1e9)
		if fraction := math.Abs(out.X[j] - math.Round(out.X[j])); v.Integer && fraction > 1e-6 {
			score += (largest + 1e-9) * (0.1 + 2*fraction)
		}
		if score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}
