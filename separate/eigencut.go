package separate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/eigcut/eigcut/internal/dense"
	"github.com/eigcut/eigcut/internal/parallel"
)

// An EigenCut is (Constant + Σₐ Vector[a]·x[Vars[a]])² ≥ 0, with each product of
// variables replaced by its entry of X. It is valid whatever its numbers are.
type EigenCut struct {
	Vars     []int
	Vector   []float64
	Constant float64
	// Violation is minus the left side at the point. Constant and Vector
	// together have length 1.
	Violation float64
	// Score is what the subproblem was ranked by.
	Score float64
}

// minViolation is the least violation that is more than an LP's noise.
const minViolation = 4e-6

// matrix returns [X x; xᵀ 1] on a clique.
func (s *Separator) matrix(p Point, vars []int32) (m dense.Small) {
	n := len(vars)
	for a, u := range vars {
		for b, v := range vars[:a+1] {
			m[a][b] = p.Products[s.graph.entry(u, v)]
			m[b][a] = m[a][b]
		}
		m[a][n], m[n][a] = p.X[u], p.X[u]
	}
	m[n][n] = 1
	return m
}

// violates reports whether a clique's matrix has an eigenvalue below −minViolation.
func (p *pass) violates(vars []int32) bool {
	m, order := p.matrix(p.point, vars), len(vars)+1
	for k := range order {
		pivot := m[k][k] + minViolation
		if pivot <= 0 {
			return true
		}
		for a := k + 1; a < order; a++ {
			factor := m[k][a] / pivot
			for b := a; b < order; b++ {
				m[a][b] -= factor * m[k][b]
			}
		}
	}
	return false
}

// cuts returns the violated cuts of the chosen cliques, in their order.
func (s *Separator) cuts(p Point, chosen []candidate) []EigenCut {
	const piece = 64
	pieces := make([][]EigenCut, (len(chosen)+piece-1)/piece)
	parallel.Ranges(len(s.hoods), len(chosen), piece, func(from, to int) {
		for _, c := range chosen[from:to] {
			pieces[from/piece] = s.appendCuts(pieces[from/piece], p, c)
		}
	})
	return slices.Concat(pieces...)
}

func (s *Separator) appendCuts(cuts []EigenCut, p Point, c candidate) []EigenCut {
	vars := c.clique.vars()
	n, m := len(vars), s.matrix(p, vars)
	var vectors dense.Small
	count := 1
	if s.settings.Centre {
		vectors, count = centredVectors(n, m), int(Tune[3])
	} else {
		_, vectors = m.Eigen(n + 1)
	}
	for _, v := range vectors[:min(count, n)] {
		cut := EigenCut{Vector: slices.Clone(v[:n]), Constant: v[n], Score: float64(c.score)}
		for a := range n + 1 {
			for b := range n + 1 {
				cut.Violation -= v[a] * v[b] * m[a][b]
			}
		}
		if cut.Violation < minViolation || len(cuts) > 0 && cuts[len(cuts)-1].Score == cut.Score && cut.Violation < Tune[4]*cuts[len(cuts)-1].Violation {
			break
		}
		for _, u := range vars {
			cut.Vars = append(cut.Vars, int(u))
		}
		cuts = append(cuts, cut)
	}
	return cuts
}

// centredVectors returns the cuts (wᵀ(x − x̃))² ≥ 0 for the eigenvectors w of
// X̃ − x̃x̃ᵀ. They do not depend on which end of a variable's range is zero.
func centredVectors(n int, m dense.Small) dense.Small {
	x := m[n]
	var d [6]float64
	for a := range n {
		d[a] = math.Pow(max(x[a]*(1-x[a]), 0)*4+Tune[6], -Tune[5])
	}
	for a := range n {
		for b := range n {
			m[a][b] = (m[a][b] - x[a]*x[b]) * d[a] * d[b]
		}
	}
	_, vectors := m.Eigen(n)
	for k := range n {
		v := &vectors[k]
		var length float64
		for a := range n {
			v[a] *= d[a]
			v[n] -= v[a] * x[a]
			length += v[a] * v[a]
		}
		length = math.Sqrt(length + v[n]*v[n])
		for a := range n + 1 {
			v[a] /= length
		}
	}
	return vectors
}

// tangents returns the violated cuts (xᵢ − x̃ᵢ)² ≥ 0 of the variables that are
// in no subproblem, or with Settings.Centre of all.
func (s *Separator) tangents(p Point) (cuts []EigenCut) {
	for i, x := range p.X {
		squared := 1 + x*x
		if violation := (x*x - p.Products[i]) / squared; violation > minViolation/100 && (s.settings.Centre || len(s.graph.neighbours[i]) == 0) {
			length := math.Sqrt(squared)
			cuts = append(cuts, EigenCut{Vars: []int{i}, Vector: []float64{1 / length}, Constant: -x / length, Violation: violation})
		}
	}
	return cuts
}

// denseCuts returns a cut for each negative eigenvalue of the whole matrix.
func (s *Separator) denseCuts(p Point) (cuts []EigenCut) {
	n := s.graph.n
	m, vars := mat.NewSymDense(n+1, nil), make([]int, n)
	for i := range n {
		vars[i] = i
		for j := i; j < n; j++ {
			m.SetSym(i, j, p.Products[s.graph.Entry(i, j)])
		}
		m.SetSym(i, n, p.X[i])
	}
	m.SetSym(n, n, 1)
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(m, true) {
		return nil
	}
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if value < -minViolation {
			v := mat.Col(nil, k, &vectors)
			cuts = append(cuts, EigenCut{Vars: vars, Vector: v[:n], Constant: v[n], Violation: -value, Score: -value})
		}
	}
	return cuts
}
