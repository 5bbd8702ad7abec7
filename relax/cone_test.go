package relax

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eigcut/eigcut/internal/generate"
	"github.com/eigcut/eigcut/internal/seed"
	"github.com/eigcut/eigcut/internal/testenv"
	"github.com/eigcut/eigcut/internal/tiny"
	"github.com/eigcut/eigcut/problem"
)

var csdpValue = regexp.MustCompile(`Dual objective value: (\S+)`)

// csdp returns CSDP's value of S or M+S for a problem on the unit box. Its unknowns
// are the entries of [1 xᵀ; x X], which is the form with the fewest.
func csdp(t testing.TB, p *problem.Problem, relaxation Relaxation) float64 {
	t.Helper()
	n, rows := len(p.Variables), 0
	unknown := func(i, j int) int { return (max(i, j)+1)*(max(i, j)+2)/2 + min(i, j) + 1 } // −1 is the border
	var entries strings.Builder
	// atLeast adds Σ coef·unknown ≥ side.
	atLeast := func(side float64, e problem.Expr, sign float64) {
		rows++
		fmt.Fprintf(&entries, "0 2 %d %d %v\n", rows, rows, sign*side)
		e = (&problem.Problem{Objective: e}).Normalized().Objective
		for _, term := range e.Linear {
			fmt.Fprintf(&entries, "%d 2 %d %d %v\n", unknown(-1, term.Var), rows, rows, sign*term.Coef)
		}
		for _, q := range e.Quadratic {
			fmt.Fprintf(&entries, "%d 2 %d %d %v\n", unknown(q.I, q.J), rows, rows, sign*q.Coef)
		}
	}
	fmt.Fprintln(&entries, "0 1 1 1 -1")
	for j := range n {
		fmt.Fprintf(&entries, "%d 1 1 %d 1\n", unknown(-1, j), j+2)
		for i := range j + 1 {
			fmt.Fprintf(&entries, "%d 1 %d %d 1\n", unknown(i, j), i+2, j+2)
			form := func(a, b, product float64) problem.Expr {
				return problem.Expr{Linear: []problem.Term{{Var: i, Coef: a}, {Var: j, Coef: b}}, Quadratic: []problem.Product{{I: i, J: j, Coef: product}}}
			}
			if i == j || relaxation == McCormickCone {
				atLeast(0, form(1, 0, -1), 1)
			}
			if i < j && relaxation == McCormickCone {
				atLeast(0, form(0, 1, -1), 1)
				atLeast(0, form(0, 0, 1), 1)
				atLeast(-1, form(-1, -1, 1), 1)
			}
		}
	}
	for _, row := range p.Rows {
		atLeast(row.Upper, row.Expr, -1)
	}
	costs := make([]float64, unknown(n-1, n-1))
	for _, term := range p.Objective.Linear {
		costs[unknown(-1, term.Var)-1] = p.Sense.Sign() * term.Coef
	}
	for _, q := range p.Objective.Quadratic {
		costs[unknown(q.I, q.J)-1] = p.Sense.Sign() * q.Coef
	}
	content := fmt.Sprintf("%d\n2\n%d %d\n%s\n%s", len(costs), n+1, -rows, strings.Trim(fmt.Sprint(costs), "[]"), &entries)
	output := testenv.Run(t, "csdp", testenv.WriteFile(t, "cone.dat-s", content))
	return p.Sense.Sign() * testenv.Must(strconv.ParseFloat(csdpValue.FindStringSubmatch(output)[1], 64))(t)
}

func TestTheConeAgreesWithCSDP(t *testing.T) {
	problems := []*problem.Problem{
		generate.Problem(generate.Settings{Size: 8, Density: 0.8, Seed: 1}),
		generate.Problem(generate.Settings{Size: 10, Density: 0.8, Rows: 2, QuadraticRows: 3}),
		generate.Problem(generate.Settings{Size: 20, Density: 0.8, Rows: 2, QuadraticRows: 3}),
	}
	for _, name := range strings.Fields("020-100-1 020-100-2 020-100-3 030-060-1 030-060-3 030-070-1 030-080-1 030-090-2 030-100-2 040-030-1 040-060-1 040-100-1") {
		problems = append(problems, readBoxQP(t, "spar"+name+".in"))
	}
	for k, p := range problems {
		for _, relaxation := range []Relaxation{Cone, McCormickCone} {
			r := testenv.Must(Bound(t.Context(), p, Settings{Preset: Paper, Relaxation: relaxation, NoTriangles: true}))(t)
			excess := r.Bound/csdp(t, p, relaxation) - 1
			if t.Logf("problem %d, %s: %.1e above", k, relaxation, excess); excess < -1e-7 || excess > 1e-4 {
				t.Fail()
			}
		}
	}
}

func TestTheConesBoundHoldsAndCanBeWritten(t *testing.T) {
	for k := range uint64(40) {
		rng := seed.Rand(k)
		p, x := tiny.Problem(rng, tiny.Traits{Size: 1 + rng.IntN(18), Rows: k&1 != 0, Quadratic: k&2 != 0, Integer: k&4 != 0})
		r := testenv.Must(Bound(t.Context(), p, Settings{Relaxation: []Relaxation{McCormickCone, McCormickCone, Cone}[k%3]}))(t)
		for _, x := range tiny.Walk(rng, p, x, 500) {
			if !(p.Sense.Sign()*(r.Bound-p.Value(x)) <= 0) {
				t.Fatalf("seed %d: the bound %v passes %v", k, r.Bound, p.Value(x))
			}
		}
		if got := clp(t, r.LP()); p.Sense.Sign()*(r.Bound-got) > 1e-4*max(1, math.Abs(got)) {
			t.Errorf("seed %d: the written LP proves only %v of %v", k, got, r.Bound)
		}
	}
}

func BenchmarkConeAgainstCSDP(b *testing.B) {
	p := readBoxQP(b, "spar040-100-1.in")
	for b.Loop() {
		testenv.Must(Bound(b.Context(), p, Settings{Relaxation: McCormickCone, NoTriangles: true}))(b)
	}
	ours, started := b.Elapsed().Seconds()/float64(b.N), time.Now()
	csdp(b, p, McCormickCone)
	b.ReportMetric(time.Since(started).Seconds()/ours, "times-CSDP")
}
