package relax

import (
	"fmt"
	"math"
	"slices"

	"github.com/eigcut/eigcut/internal/lp"
	"github.com/eigcut/eigcut/problem"
)

// LP returns the final linear program, in the problem's own names, scale and
// sense, or nil if the run ended before there was one. A variable X_a_b stands
// for the product of a and b. With the Paper preset it has every cut that was
// generated, and with Auto those still in use.
func (r Result) LP() *problem.Problem {
	if r.relaxation == nil {
		return nil
	}
	x := r.relaxation.newExport(r.relaxation.p)
	for j := range x.out.Variables {
		x.out.Variables[j].Integer = false
	}
	x.addCuts(func(i int) bool { return x.settings.Preset == Paper || x.inUse(i) })
	return x.out
}

// An export turns rows of the LP back into the user's variables.
type export struct {
	*relaxation
	out      *problem.Problem
	products map[factors]int
	names    map[string]bool
}

// newExport starts from p on the relaxation's box, with its products lifted.
func (r *relaxation) newExport(p *problem.Problem) *export {
	x := &export{relaxation: r, out: p.Normalized(), products: map[factors]int{}, names: map[string]bool{}}
	for j := range x.out.Variables {
		v := &x.out.Variables[j]
		v.Lower, v.Upper, x.names[v.Name] = r.lower[j], r.upper[j], true
	}
	x.out.Objective = x.lift(p.Objective)
	for i, row := range p.Rows {
		x.out.Rows[i].Expr = x.lift(row.Expr)
	}
	return x
}

func (x *export) lift(e problem.Expr) problem.Expr {
	linear := slices.Clone(e.Linear)
	for _, q := range e.Quadratic {
		switch {
		case x.column[q.I] < 0:
			linear = append(linear, problem.Term{Var: q.J, Coef: q.Coef * x.lower[q.I]})
		case x.column[q.J] < 0:
			linear = append(linear, problem.Term{Var: q.I, Coef: q.Coef * x.lower[q.J]})
		default:
			linear = append(linear, problem.Term{Var: x.variable(factors{int32(q.I), int32(q.J)}), Coef: q.Coef})
		}
	}
	return problem.Expr{Linear: linear}
}

// variable returns the variable of a product, with the bounds that McCormick's
// inequalities imply.
func (x *export) variable(f factors) int {
	if j, ok := x.products[f]; ok {
		return j
	}
	a, b := x.out.Variables[f.i], x.out.Variables[f.j]
	name := "X_" + a.Name + "_" + b.Name
	for x.names[name] {
		name += "_"
	}
	corners := []float64{a.Lower * b.Lower, a.Lower * b.Upper, a.Upper * b.Lower, a.Upper * b.Upper}
	x.names[name], x.products[f] = true, x.out.AddVariable(name, slices.Min(corners), slices.Max(corners))
	return x.products[f]
}

var familyNames = map[family]string{mcCormick: "mccormick", triangle: "triangle", eigen: "eigen"}

// addCuts adds the secants, McCormick's rows and the cuts that are wanted.
func (x *export) addCuts(wanted func(row int) bool) {
	for a, v := range x.lifted {
		square := x.product(v, v)
		x.addRow(fmt.Sprintf("secant%d", a+1), lp.Row{
			Index: []int32{square}, Value: []float64{-1}, RHS: -1, Equal: x.lp.Lower[square] == 1,
		})
	}
	counts := map[family]int{}
	for i, c := range x.cuts {
		if c.family == mcCormick || c.family > mcCormick && wanted(i) {
			counts[c.family]++
			x.addRow(fmt.Sprintf("%s%d", familyNames[c.family], counts[c.family]), x.lp.Rows[i])
		}
	}
}

// addRow substitutes s = (x − centre)/half, and widens an inequality by what
// that may have lost to rounding.
func (x *export) addRow(name string, row lp.Row) {
	var terms []problem.Term
	side, size := row.RHS, math.Abs(row.RHS)
	for k, c := range row.Index {
		f := x.meaning[c]
		i, j, v := int(f.i), int(f.j), row.Value[k]/x.half[f.i]
		reach := math.Abs(x.centre[i]) + x.half[i]
		if j < 0 {
			terms = append(terms, problem.Term{Var: i, Coef: v})
			side, size = side+v*x.centre[i], size+math.Abs(v)*reach
			continue
		}
		v /= x.half[j]
		terms = append(terms, problem.Term{Var: x.variable(f), Coef: v},
			problem.Term{Var: i, Coef: -v * x.centre[j]}, problem.Term{Var: j, Coef: -v * x.centre[i]})
		side -= v * x.centre[i] * x.centre[j]
		size += 4 * math.Abs(v) * reach * (math.Abs(x.centre[j]) + x.half[j])
	}
	out := x.tidy(terms, side, row.Error+float64(len(terms)+4)*roundoff*size)
	if out.Name = name; row.Equal {
		out.Upper = out.Lower
	}
	x.out.Rows = append(x.out.Rows, out)
}

// tidy returns Σ terms ≥ side with like terms merged, those that are only
// rounding noise dropped, and the largest coefficient near 1. The side is
// lowered by margin unless all the numbers are so short that they are exact.
func (x *export) tidy(terms []problem.Term, side, margin float64) problem.Row {
	slices.SortStableFunc(terms, func(a, b problem.Term) int { return a.Var - b.Var })
	var kept []problem.Term
	var largest float64
	short := func(v float64) bool { return math.Float64bits(v)&(1<<32-1) == 0 }
	exact := short(side)
	for k := 0; k < len(terms); {
		t, size := problem.Term{Var: terms[k].Var}, 0.0
		for ; k < len(terms) && terms[k].Var == t.Var; k++ {
			t.Coef, size = t.Coef+terms[k].Coef, size+math.Abs(terms[k].Coef)
			exact = exact && short(terms[k].Coef)
		}
		if v := x.out.Variables[t.Var]; math.Abs(t.Coef) <= 1e-12*size {
			margin += math.Abs(t.Coef) * max(-v.Lower, v.Upper)
			continue
		}
		kept, largest = append(kept, t), max(largest, math.Abs(t.Coef))
	}
	if !exact {
		side -= margin
	}
	scale := powerOfTwo(largest)
	for k := range kept {
		kept[k].Coef /= scale
	}
	return problem.Row{Expr: problem.Expr{Linear: kept}, Lower: side / scale, Upper: math.Inf(1)}
}
