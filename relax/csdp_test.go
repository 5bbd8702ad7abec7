package relax

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/eigcut/eigcut/internal/testenv"
	"github.com/eigcut/eigcut/problem"
)

// A matrixRow is Σ coef·M[I, J] ≥ side, on the entries of M = [1 xᵀ; x X] counted from 1.
type matrixRow struct {
	terms []problem.Product
	side  float64
}

func onEntries(e problem.Expr, sign float64) (terms []problem.Product) {
	e = (&problem.Problem{Objective: e}).Normalized().Objective
	for _, t := range e.Linear {
		terms = append(terms, problem.Product{I: 1, J: t.Var + 2, Coef: sign * t.Coef})
	}
	for _, q := range e.Quadratic {
		terms = append(terms, problem.Product{I: q.I + 2, J: q.J + 2, Coef: sign * q.Coef})
	}
	return terms
}

// An sdpaForm states min cost subject to the rows and M ⪰ 0 in the SDPA format. It
// returns the sign by which the file's optimum is that one.
type sdpaForm func(order int, cost []problem.Product, rows []matrixRow) (content string, sign float64)

// byRows is the textbook form: M is the matrix variable, and each row a constraint.
func byRows(order int, cost []problem.Product, rows []matrixRow) (string, float64) {
	var entries strings.Builder
	put := func(k int, terms []problem.Product, sign float64) {
		for _, q := range terms {
			fmt.Fprintf(&entries, "%d 1 %d %d %v\n", k, q.I, q.J, sign*q.Coef/float64(min(q.J-q.I+1, 2)))
		}
	}
	put(0, cost, -1)
	sides := []float64{1}
	fmt.Fprintln(&entries, "1 1 1 1 1")
	for i, row := range rows {
		put(i+2, row.terms, 1)
		fmt.Fprintf(&entries, "%d 2 %d %d -1\n", i+2, i+1, i+1)
		sides = append(sides, row.side)
	}
	return sdpa(order, len(rows), sides, entries.String()), -1
}

// byEntries has an unknown for each entry of M, which are far fewer than the rows.
func byEntries(order int, cost []problem.Product, rows []matrixRow) (string, float64) {
	var entries strings.Builder
	unknown := func(i, j int) int { return j*(j-1)/2 + i - 1 }
	fmt.Fprintln(&entries, "0 1 1 1 -1")
	for j := 2; j <= order; j++ {
		for i := 1; i <= j; i++ {
			fmt.Fprintf(&entries, "%d 1 %d %d 1\n", unknown(i, j), i, j)
		}
	}
	for i, row := range rows {
		fmt.Fprintf(&entries, "0 2 %d %d %v\n", i+1, i+1, row.side)
		for _, q := range row.terms {
			fmt.Fprintf(&entries, "%d 2 %d %d %v\n", unknown(q.I, q.J), i+1, i+1, q.Coef)
		}
	}
	costs := make([]float64, unknown(order, order))
	for _, q := range cost {
		costs[unknown(q.I, q.J)-1] = q.Coef
	}
	return sdpa(order, len(rows), costs, entries.String()), 1
}

func sdpa(order, rows int, vector []float64, entries string) string {
	return fmt.Sprintf("%d\n2\n%d %d\n%s\n%s", len(vector), order, -rows, strings.Trim(fmt.Sprint(vector), "[]"), entries)
}

var csdpValue = regexp.MustCompile(`Dual objective value: (\S+)`)

// csdp returns CSDP's value of S or M+S for a problem on the unit box.
func csdp(t testing.TB, p *problem.Problem, relaxation Relaxation, form sdpaForm) float64 {
	t.Helper()
	var rows []matrixRow
	for j := range p.Variables {
		for i := range j + 1 {
			atLeast := func(side, a, b, product float64) {
				e := problem.Expr{Linear: []problem.Term{{Var: i, Coef: a}, {Var: j, Coef: b}}, Quadratic: []problem.Product{{I: i, J: j, Coef: product}}}
				rows = append(rows, matrixRow{onEntries(e, 1), side})
			}
			if i == j || relaxation == McCormickCone {
				atLeast(0, 1, 0, -1)
			}
			if i < j && relaxation == McCormickCone {
				atLeast(0, 0, 1, -1)
				atLeast(0, 0, 0, 1)
				atLeast(-1, -1, -1, 1)
			}
		}
	}
	for _, row := range p.Rows {
		rows = append(rows, matrixRow{onEntries(row.Expr, -1), -row.Upper})
	}
	content, sign := form(len(p.Variables)+1, onEntries(p.Objective, p.Sense.Sign()), rows)
	output := testenv.Run(t, "csdp", testenv.WriteFile(t, "cone.dat-s", content))
	return sign * p.Sense.Sign() * testenv.Must(strconv.ParseFloat(csdpValue.FindStringSubmatch(output)[1], 64))(t)
}
