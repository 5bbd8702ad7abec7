package datagen

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/eigcut/eigcut/datasets"
	"github.com/eigcut/eigcut/internal/testenv"
)

// cvxoptLabels prints CVXOPT's time for one subproblem, in the dual form with n
// unknowns, and its largest difference from the labels.
const cvxoptLabels = `
import sys, time, numpy
from cvxopt import matrix, solvers
solvers.options.update(show_progress=False, abstol=1e-7, reltol=1e-7)
table, n = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[:200], int(sys.argv[2])
ones, minus, zeros = matrix(numpy.ones(n)), matrix(-numpy.eye(n)), matrix(numpy.zeros(n))
diagonal = matrix(-numpy.eye(n * n)[:, :: n + 1])
spent = worst = 0
for row in table:
    x, q = row[:n], numpy.zeros((n, n))
    q[numpy.triu_indices(n)] = row[n:-1]
    q += numpy.triu(q, 1).T
    d = numpy.sqrt(x * (1 - x))
    c = matrix(q * numpy.outer(d, d))
    started = time.perf_counter()
    value = solvers.sdp(ones, Gl=minus, hl=zeros, Gs=[diagonal], hs=[c])["primal objective"]
    spent += time.perf_counter() - started
    worst = max(worst, abs(x @ q @ x - value - row[-1]))
print(spent / len(table), worst)
`

func BenchmarkLabelAgainstCVXOPT(b *testing.B) {
	for n := 2; n <= 5; n++ {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			s, path := collect(b, Settings{Dim: n, Samples: 20000}), filepath.Join(b.TempDir(), "samples.csv")
			testenv.Must(0, datasets.Write(path, datasets.Meta{Dim: n}, func(add func(datasets.Samples) error) error { return add(s) }))(b)
			for b.Loop() {
				testenv.Must(0, Label(s, 1))(b)
			}
			ours := b.Elapsed().Seconds() / float64(b.N*s.Len())
			var theirs, difference float64
			testenv.Must(fmt.Sscan(testenv.Python(b, "cvxopt", "-c", cvxoptLabels, path, fmt.Sprint(n)), &theirs, &difference))(b)
			if difference > 1e-6 {
				b.Errorf("the labels differ by %v", difference)
			}
			b.ReportMetric(theirs/ours, "times-CVXOPT")
			b.ReportMetric(1e6*ours, "µs/label")
		})
	}
}
