package dense

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eigcut/eigcut/internal/seed"
)

func TestCholeskySolves(t *testing.T) {
	rng := seed.Rand()
	for _, n := range []int{1, 7, 48, 49, 128, 171} {
		a, m := New(n+5, n), New(n, n)
		x, b := make([]float64, n), make([]float64, n)
		for j := range x {
			x[j] = rng.NormFloat64()
		}
		for i := range a.Rows {
			for j := range n {
				a.Set(i, j, rng.NormFloat64())
			}
			floats.AddScaled(b, floats.Dot(a.Row(i), x), a.Row(i))
		}
		m.AddGram(1, a, 0, a.Rows, 0)
		if !m.Cholesky(0) {
			t.Fatalf("order %d: not definite", n)
		}
		if m.Solve(b); !floats.EqualApprox(b, x, 1e-9) {
			t.Errorf("order %d: error %v", n, floats.Distance(b, x, 2))
		}
		clear(m.Data)
		if m.AddGram(1, a, 0, n-1, 0); m.Cholesky(1e-9) {
			t.Errorf("order %d: a singular matrix passes", n)
		}
	}
}

func TestSmallEigen(t *testing.T) {
	rng := seed.Rand()
	for range 300 {
		n := 1 + rng.IntN(6)
		var m Small
		sym := mat.NewSymDense(n, nil)
		for a := range n {
			for b := range a + 1 {
				m[a][b] = float64(rng.IntN(5)-2) / 2
				m[b][a] = m[a][b]
				sym.SetSym(a, b, m[a][b])
			}
		}
		var want mat.EigenSym
		want.Factorize(sym, false)
		values, vectors := m.Eigen(n)
		for k, value := range want.Values(nil) {
			v := mat.NewVecDense(n, vectors[k][:n])
			if math.Abs(values[k]-value) > 1e-6 || math.Abs(mat.Inner(v, sym, v)-value) > 1e-6 {
				t.Fatalf("%v: got %v, gonum gives %v", m, values, want.Values(nil))
			}
		}
	}
}
