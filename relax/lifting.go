package relax

import (
	"math"
	"slices"

	"github.com/eigcut/eigcut/internal/lp"
	"github.com/eigcut/eigcut/problem"
	"github.com/eigcut/eigcut/separate"
)

// A lifting gives the LP's columns their meaning. A boxed variable is
// x = centre + half·s with s on [−1, 1], and Yᵢⱼ on [−1, 1] stands for sᵢsⱼ.
// Centred like this a triangle has three nonzeros, X ≤ x on the diagonal is a
// column's bound, and no column's size depends on the user's units.
//
// The columns are the s of the lifted variables, then the graph's entries, then
// the other variables, then products that cuts have asked for. A fixed variable
// has none.
type lifting struct {
	lower, upper, centre, half []float64 // by variable
	column                     []int32   // by variable; −1 if fixed
	lifted                     []int     // the variable at each vertex of the graph
	graph                      *separate.Graph
	meaning                    []factors // by column
	extra                      map[factors]int32
}

// factors are the variables whose product a column stands for; j is −1 for a
// variable's own column, and otherwise i ≤ j.
type factors struct{ i, j int32 }

// newLifting lifts the variables in products, and those marked in more.
func newLifting(p *problem.Problem, lower, upper []float64, more []bool, cover separate.Cover) (*lifting, error) {
	n := len(p.Variables)
	l := &lifting{
		lower: lower, upper: upper, centre: make([]float64, n), half: make([]float64, n),
		column: slices.Repeat([]int32{-1}, n), extra: map[factors]int32{},
	}
	inProduct := make([]bool, n)
	copy(inProduct, more)
	l.eachProduct(p, func(q problem.Product) { inProduct[q.I], inProduct[q.J] = true, true })
	for v := range n {
		l.centre[v], l.half[v] = 0, 1
		if !math.IsInf(upper[v]-lower[v], 0) {
			l.centre[v] = lower[v]/2 + upper[v]/2
			l.half[v] = max(upper[v]-l.centre[v], l.centre[v]-lower[v])
		}
		if inProduct[v] && lower[v] < upper[v] {
			l.column[v] = l.newColumn(v, -1)
			l.lifted = append(l.lifted, v)
		}
	}
	var edges []separate.Pair
	l.eachProduct(p, func(q problem.Product) {
		edges = append(edges, separate.Pair{I: int(l.column[q.I]), J: int(l.column[q.J])})
	})
	var err error
	if l.graph, err = separate.NewGraph(len(l.lifted), edges, cover); err != nil {
		return nil, err
	}
	for _, v := range l.lifted {
		l.newColumn(v, v)
	}
	pairs, _ := l.graph.Pairs()
	for _, pair := range pairs {
		l.newColumn(l.lifted[pair.I], l.lifted[pair.J])
	}
	for v := range n {
		if !inProduct[v] && lower[v] < upper[v] {
			l.column[v] = l.newColumn(v, -1)
		}
	}
	return l, nil
}

// eachProduct calls f with the products that have no fixed factor.
func (l *lifting) eachProduct(p *problem.Problem, f func(problem.Product)) {
	for _, r := range append([]problem.Row{{Expr: p.Objective}}, p.Rows...) {
		for _, q := range r.Quadratic {
			if l.lower[q.I] < l.upper[q.I] && l.lower[q.J] < l.upper[q.J] {
				f(q)
			}
		}
	}
}

func (l *lifting) newColumn(i, j int) int32 {
	l.meaning = append(l.meaning, factors{int32(i), int32(j)})
	return int32(len(l.meaning) - 1)
}

// find returns the column of the product of two lifted variables, or −1.
func (l *lifting) find(i, j int) int32 {
	if e := l.graph.Entry(int(l.column[i]), int(l.column[j])); e >= 0 {
		return int32(len(l.lifted) + e)
	}
	if c, ok := l.extra[factors{int32(min(i, j)), int32(max(i, j))}]; ok {
		return c
	}
	return -1
}

// product is find, but makes the column if there is none.
func (l *lifting) product(i, j int) int32 {
	c := l.find(i, j)
	if c < 0 {
		c = l.newColumn(min(i, j), max(i, j))
		l.extra[l.meaning[c]] = c
	}
	return c
}

// unitPoint returns the graph's part of an LP point on the separator's box,
// x = (1 + s)/2.
func (l *lifting) unitPoint(z []float64) separate.Point {
	n := len(l.lifted)
	p := separate.Point{X: make([]float64, n), Products: make([]float64, l.graph.Entries())}
	for a := range p.X {
		p.X[a] = (1 + z[a]) / 2
	}
	for e := range p.Products {
		f := l.meaning[n+e]
		p.Products[e] = (1 + z[l.column[f.i]] + z[l.column[f.j]] + z[n+e]) / 4
	}
	return p
}

// A form accumulates a linear form in the columns from terms in the user's
// variables, with a bound on its rounding error.
type form struct {
	*lifting
	coef           []float64
	listed         []bool
	columns        []int32
	constant, size float64
	terms          int
}

const roundoff = 0x1p-52

func (f *form) add(column int32, v float64) {
	f.size += math.Abs(v)
	if column < 0 {
		f.constant += v
		return
	}
	for int(column) >= len(f.coef) {
		f.coef, f.listed = append(f.coef, 0), append(f.listed, false)
	}
	if !f.listed[column] {
		f.listed[column], f.columns = true, append(f.columns, column)
	}
	f.coef[column] += v
}

func (f *form) addConstant(v float64) { f.terms++; f.add(-1, v) }

func (f *form) addLinear(v int, coef float64) {
	f.addConstant(coef * f.centre[v])
	if f.column[v] >= 0 {
		f.add(f.column[v], coef*f.half[v])
	}
}

func (f *form) addProduct(i, j int, coef float64) {
	f.addLinear(i, coef*f.centre[j])
	if f.column[j] >= 0 {
		f.add(f.column[j], coef*f.centre[i]*f.half[j])
		if f.column[i] >= 0 {
			f.add(f.product(i, j), coef*f.half[i]*f.half[j])
		}
	}
}

func (f *form) addExpr(e problem.Expr, sign float64) {
	for _, t := range e.Linear {
		f.addLinear(t.Var, sign*t.Coef)
	}
	for _, q := range e.Quadratic {
		f.addProduct(q.I, q.J, sign*q.Coef)
	}
}

// take returns the row form ≥ 0, divided by the power of two that is returned
// with it, and empties the form. A power of two scales without rounding.
func (f *form) take() (row lp.Row, scale float64) {
	var squares float64
	row.Index, row.Value = make([]int32, 0, len(f.columns)), make([]float64, 0, len(f.columns))
	for _, c := range f.columns {
		if v := f.coef[c]; v != 0 {
			row.Index, row.Value = append(row.Index, c), append(row.Value, v)
			squares += v * v
		}
		f.coef[c], f.listed[c] = 0, false
	}
	scale = powerOfTwo(math.Sqrt(squares))
	for k := range row.Value {
		row.Value[k] /= scale
	}
	row.RHS, row.Error = -f.constant/scale, float64(f.terms+4)*roundoff*f.size/scale
	f.columns, f.constant, f.size, f.terms = f.columns[:0], 0, 0, 0
	return row, scale
}

// powerOfTwo returns the one within a factor of √2 of v, or 1 for zero.
func powerOfTwo(v float64) float64 {
	if v == 0 {
		return 1
	}
	_, exponent := math.Frexp(v * math.Sqrt2)
	return math.Ldexp(1, exponent-1)
}
