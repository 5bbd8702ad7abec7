package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An objective is a smooth function to minimise.
type objective struct {
	// evaluate returns the value at w and fills in the gradient.
	evaluate func(w, gradient []float64) float64
	// curvature returns pᵀHp for the Hessian H at w.
	curvature func(w, p []float64) float64
}

// scg is the state of the scaled conjugate gradient method: M. F. Møller,
// Neural Networks 6(4), 1993. In place of a line search it steps to the minimum
// of a quadratic model along the direction p, with λ‖p‖² added to the curvature
// and λ steered by how well the model predicted the last step.
type scg struct {
	W, Gradient, Direction []float64
	Value, Lambda          float64
	Curvature              float64 // pᵀHp; NaN until measured
}

// restart sets out afresh from W, downhill.
func (s *scg) restart(f objective) {
	s.Gradient = make([]float64, len(s.W))
	s.Value = f.evaluate(s.W, s.Gradient)
	s.Direction = floats.ScaleTo(make([]float64, len(s.W)), -1, s.Gradient)
	s.Lambda, s.Curvature = 1e-6, math.NaN()
}

// step does one iteration. It returns false once no progress is possible.
func (s *scg) step(f objective) bool {
	p := s.Direction
	length := floats.Dot(p, p)
	slope := -floats.Dot(p, s.Gradient)
	if length == 0 || s.Lambda > 1e12 {
		return false
	}
	if math.IsNaN(s.Curvature) {
		s.Curvature = f.curvature(s.W, p)
	}
	if s.Curvature+s.Lambda*length <= 0 {
		s.Lambda = -2 * s.Curvature / length
	}
	delta := s.Curvature + s.Lambda*length
	trial := floats.AddScaledTo(make([]float64, len(p)), s.W, slope/delta, p)
	gradient := make([]float64, len(p))
	value := f.evaluate(trial, gradient)

	// agreement is the real decrease over the predicted one.
	agreement := 2 * delta * (s.Value - value) / (slope * slope)
	if math.IsNaN(agreement) {
		agreement = -1
	}
	if agreement >= 0.75 {
		s.Lambda = max(s.Lambda/4, 1e-18)
	} else if agreement < 0.25 {
		s.Lambda += delta * (1 - max(agreement, -10)) / length
	}
	if agreement < 0 {
		return true
	}
	beta := max((floats.Dot(gradient, gradient)-floats.Dot(gradient, s.Gradient))/slope, 0)
	next := slices.Clone(gradient)
	floats.Scale(-1, next)
	if floats.AddScaled(next, beta, p); floats.Dot(next, gradient) >= 0 {
		floats.ScaleTo(next, -1, gradient)
	}
	s.W, s.Gradient, s.Direction, s.Value, s.Curvature = trial, gradient, next, value, math.NaN()
	return true
}

// on returns the error on e as an objective. Its curvature is the Gauss-Newton
// one, 2·mean((Jp)²), from a difference of outputs on a share of the examples.
// Møller's difference of gradients costs several times more, and in float32 it
// is mostly rounding.
func (l *loss) on(e examples) objective {
	const probeLength = 2e-3
	probe := e.slice(0, min(e.len(), max(e.len()/4, 4096)))
	here, there := make([]float64, probe.len()), make([]float64, probe.len())
	var last []float64 // where the residuals were last taken
	residuals := make([]float64, e.len())
	return objective{
		evaluate: func(w, gradient []float64) float64 {
			last = w
			return l.evaluate(w, e, gradient, residuals)
		},
		curvature: func(w, p []float64) float64 {
			if slices.Equal(w, last) {
				copy(here, residuals)
			} else {
				l.evaluate(w, probe, nil, here)
			}
			sigma := probeLength / floats.Norm(p, 2)
			l.evaluate(floats.AddScaledTo(make([]float64, len(w)), w, sigma, p), probe, nil, there)
			change := floats.Distance(here, there, 2) / sigma
			return 2 * change * change / float64(probe.len())
		},
	}
}
