package relax

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/eigcut/eigcut/internal/lp"
)

// An accuracy says when an LP is solved well enough: when the estimated
// distance to its optimum is below any of these shares.
type accuracy struct {
	ofRound, ofTotal, ofValue float64 // of the solve's gain, of all gain, of the bound
	iterations                int
}

var (
	// The first bound is the yardstick of all the others.
	initially = accuracy{ofValue: 2e-6, iterations: 20000}
	// A rough point is good enough to separate on.
	roughly = accuracy{ofRound: Tune[3], ofTotal: Tune[4], ofValue: 1e-6, iterations: int(Tune[7])}
	finally = accuracy{ofTotal: Tune[5], ofValue: 1e-6, iterations: int(Tune[8])}
)

func init() {
	roughly = accuracy{ofRound: Tune[3], ofTotal: Tune[4], ofValue: 1e-6, iterations: int(Tune[7])}
	finally = accuracy{ofTotal: Tune[5], ofValue: 1e-6, iterations: int(Tune[8])}
}

// solve goes on from the last point, and raises the bound to what it proves.
func (r *relaxation) solve(ctx context.Context, a accuracy) {
	started, before := time.Now(), r.bound
	accurate := func(result lp.Result) bool {
		tolerance := a.ofValue * max(math.Abs(result.Value-r.lp.Offset), 1e-3)
		tolerance = min(tolerance, a.ofValue*max(math.Abs(result.Value), 1/math.Abs(r.unit)))
		if !math.IsInf(before, 0) {
			tolerance = max(tolerance, a.ofRound*(result.Value-before), a.ofTotal*(result.Value-r.initial))
		}
		return result.Gap <= tolerance
	}
	r.last = r.lp.Solve(ctx, &r.point, lp.Settings{Method: r.method, Iterations: a.iterations, Threads: r.settings.Threads, Enough: accurate})
	r.bound = max(r.bound, r.last.Bound())
	r.spent.LP += time.Since(started)
	if debug {
		active := 0
		for _, y := range r.point.Y {
			if y > 0 {
				active++
			}
		}
		fmt.Printf("   lp m%d it %d rows %d active %d cols %d gap %.3g bound %.8g w %.3g %v\n", r.method, r.last.Iterations, len(r.lp.Rows), active, len(r.lp.Cost), r.last.Gap*r.unit, r.last.Value*r.unit, r.point.Weight, time.Since(started))
	}
}
