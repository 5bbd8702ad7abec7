package lp

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eigcut/eigcut/internal/seed"
)

// planted returns an LP built around a known optimal pair, and its value.
func planted(rng *rand.Rand, columns, rows int) (*Problem, float64) {
	p := &Problem{Offset: 3, Cost: make([]float64, columns)}
	z := make([]float64, columns)
	for j := range z {
		p.Lower, p.Upper = append(p.Lower, -1), append(p.Upper, 1)
		z[j] = []float64{-1, 1, 2*rng.Float64() - 1}[rng.IntN(3)]
		if math.Abs(z[j]) == 1 {
			p.Cost[j] = -z[j] * rng.Float64()
		}
	}
	for range rows {
		var row Row
		for _, j := range rng.Perm(columns)[:1+rng.IntN(min(columns, 25))] {
			row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, rng.NormFloat64()/3)
		}
		row.RHS, row.Error = row.Slack(z), 1e-14
		switch rng.IntN(8) {
		case 0:
			row.Equal = true
			row.addTo(p.Cost, rng.NormFloat64())
		case 1, 2:
			row.addTo(p.Cost, rng.Float64())
		default:
			row.RHS -= rng.Float64()
		}
		p.Rows = append(p.Rows, row)
	}
	return p, p.Offset + floats.Dot(p.Cost, z)
}

var methods = map[string]Method{"first-order": FirstOrder, "interior": Interior}

func TestBothMethodsReachAPlantedOptimum(t *testing.T) {
	for name, method := range methods {
		for k := range uint64(60) {
			rng := seed.Rand(k)
			p, optimum := planted(rng, 1+rng.IntN(60), rng.IntN(90))
			r := p.Solve(t.Context(), new(Point), Settings{Method: method, Tolerance: 1e-7, Iterations: 200000})
			if gap := optimum - r.Bound(); !(gap >= -1e-12 && gap <= 1e-5) {
				t.Errorf("%s, seed %d: bound %v, optimum %v, after %d iterations", name, k, r.Bound(), optimum, r.Iterations)
			}
		}
	}
}

func TestInfeasibilityIsProved(t *testing.T) {
	for name, method := range methods {
		for k := range uint64(30) {
			p, _ := planted(seed.Rand(k), 20, 30)
			opposite := Row{Index: p.Rows[0].Index, Value: slices.Clone(p.Rows[0].Value), RHS: 0.01 - p.Rows[0].RHS}
			floats.Scale(-1, opposite.Value)
			p.Rows = append(p.Rows, opposite)
			if r := p.Solve(t.Context(), new(Point), Settings{Method: method, Iterations: 100000}); !r.Infeasible {
				t.Errorf("%s, seed %d: not proved in %d iterations", name, k, r.Iterations)
			}
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	p, _ := planted(seed.Rand(), 3000, 9000)
	var one, three Point
	p.Solve(t.Context(), &one, Settings{Iterations: 200, Threads: 1})
	p.Solve(t.Context(), &three, Settings{Iterations: 200, Threads: 3})
	if !slices.Equal(one.Y, three.Y) || !slices.Equal(one.Z, three.Z) {
		t.Error("the points differ")
	}
}

// The certificate must not pass the same sum in exact arithmetic, even where
// multipliers of very different sizes cancel.
func TestCertifyCoversItsRounding(t *testing.T) {
	exact := func(a, b float64) *big.Rat {
		return new(big.Rat).Mul(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))
	}
	for k := range uint64(300) {
		rng := seed.Rand(k)
		p, _ := planted(rng, 6, 12)
		point, sum := new(Point), exact(p.Offset, 1)
		reduced := make([]*big.Rat, len(p.Cost))
		for j, c := range p.Cost {
			reduced[j] = exact(c, 1)
		}
		for i := range p.Rows {
			row, y := &p.Rows[i], rng.NormFloat64()*math.Pow(10, float64(rng.IntN(18)-6))
			if row.Error, point.Y = 0, append(point.Y, y); y < 0 && !row.Equal {
				continue
			}
			sum.Add(sum, exact(y, row.RHS))
			for k, j := range row.Index {
				reduced[j].Sub(reduced[j], exact(y, row.Value[k]))
			}
		}
		for _, r := range reduced {
			sum.Sub(sum, r.Abs(r))
		}
		want, _ := sum.Float64()
		if got := p.Certify(point).Value; exact(got, 1).Cmp(sum) > 0 || got < want-1e-12*floats.Norm(point.Y, 1) {
			t.Fatalf("seed %d: got %v, the exact sum is %v", k, got, want)
		}
	}
}

func TestAnUnboundedColumnLeaks(t *testing.T) {
	// min z subject to z ≥ 2 and z ≥ 0.
	p := &Problem{Cost: []float64{1}, Lower: []float64{0}, Upper: []float64{math.Inf(1)}, Rows: []Row{{Index: []int32{0}, Value: []float64{1}, RHS: 2}}}
	if c := p.Certify(&Point{Y: []float64{1.001}}); !math.IsInf(c.Bound(), -1) || c.Infeasible {
		t.Errorf("a multiplier that is too large proves %v", c.Bound())
	}
	if c := p.Certify(&Point{Y: []float64{0.999}}); math.Abs(c.Bound()-1.998) > 1e-12 {
		t.Errorf("got %v, want 1.998", c.Bound())
	}
}
