package relax

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/eigcut/eigcut/internal/dense"
	"github.com/eigcut/eigcut/internal/lp"
)

// maxCone limits the variables of the whole cone, whose every iteration takes
// time cubic in them.
const maxCone = 1000

func checkConeSize(n int) error {
	if n > maxCone {
		return fmt.Errorf("%d variables in products are past the limit of %d for the whole cone; use sparse cuts", n, maxCone)
	}
	return nil
}

// startCone requires [1 sᵀ; s Y] to be semidefinite. The graph must be complete.
func (r *relaxation) startCone() {
	r.lp.Cone = &lp.Cone{Order: len(r.lifted) + 1, Columns: []int32{-1}}
	for _, v := range r.lifted {
		r.lp.Cone.Columns = append(r.lp.Cone.Columns, r.column[v])
	}
	for a, i := range r.lifted {
		for _, j := range r.lifted[a:] {
			r.lp.Cone.Columns = append(r.lp.Cone.Columns, r.product(i, j))
		}
	}
	if r.settings.Relaxation == Cone { // McCormick's rows go, and what they proved
		r.cuts, r.lp.Rows, r.point.Y = r.cuts[:r.userRows], r.lp.Rows[:r.userRows], r.point.Y[:r.userRows]
		r.bound = r.lp.Certify(&r.point).Bound()
	}
}

// coneSquares writes the cone's multiplier as a sum of outer products, and returns
// the functions whose squares they are. As cuts, they prove what the cone did.
func (r *relaxation) coneSquares() (squares []*affine) {
	if r.point.S == nil {
		return nil
	}
	negated := r.point.S.Clone()
	floats.Scale(-1, negated.Data)
	f := dense.NewSplitter(negated.Rows).Negative(negated)
	for k := range f.Rows {
		if row := f.Row(k); floats.Norm(row[1:], 2) > 0 {
			squares = append(squares, &affine{constant: row[0], vars: r.lifted, coefs: row[1:]})
		}
	}
	return squares
}

// coneAlone reports whether the relaxation is a cone with nothing to separate.
func (r *relaxation) coneAlone() bool {
	s := r.settings
	return s.Relaxation == Cone || s.Relaxation == McCormickCone && s.NoTriangles && (s.Preset == Paper || len(r.factorRows()) == 0)
}

// congruent returns TᵀST: what the cone's multiplier S becomes in variables s′
// with [1; s] = T[1; s′].
func congruent(s, t *dense.Matrix) *dense.Matrix {
	transposed := dense.New(t.Cols, t.Rows)
	for i := range t.Rows {
		for j, v := range t.Row(i) {
			transposed.Set(j, i, v)
		}
	}
	product := dense.Mul(transposed, dense.Mul(s, t))
	product.Mirror()
	return product
}
