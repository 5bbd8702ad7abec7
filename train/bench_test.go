package train

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/eigcut/eigcut/internal/testenv"
)

// torchPass prints the best time of a loss-and-gradient pass, over the ways of
// cutting the rows into batches.
const torchPass = `
import sys, time, torch
rows, threads = int(sys.argv[1]), int(sys.argv[2])
torch.set_num_threads(threads)
sizes = [20, 64, 64, 64, 64]
layers = [f for a, b in zip(sizes, sizes[1:]) for f in (torch.nn.Linear(a, b), torch.nn.Tanh())]
model = torch.nn.Sequential(*layers, torch.nn.Linear(64, 1))
x, y = torch.rand(rows, 20), torch.rand(rows, 1)
def timed(batch):
    started = time.perf_counter()
    model.zero_grad()
    for a, b in zip(x.split(batch), y.split(batch)):
        torch.nn.functional.mse_loss(model(a), b, reduction="sum").backward()
    return time.perf_counter() - started
print(min(timed(batch) for batch in (512, 2048, 8192, rows) for _ in range(3)))
`

// BenchmarkPassAgainstPyTorch times the paper's network for n = 5, in float32.
func BenchmarkPassAgainstPyTorch(b *testing.B) {
	data := samples(b, 5, 100000)
	for _, threads := range []int{1, runtime.GOMAXPROCS(0)} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) {
			f, _, err := prepare(data, Settings{Architecture: Plain, Threads: threads})
			gradient := make([]float64, len(testenv.Must(f, err)(b).W))
			for b.Loop() {
				f.loss.evaluate(f.W, f.training, gradient, nil)
			}
			ours := b.Elapsed().Seconds() / float64(b.N)
			output := testenv.Python(b, "torch", "-c", torchPass, fmt.Sprint(f.training.len()), fmt.Sprint(threads))
			b.ReportMetric(testenv.Must(strconv.ParseFloat(strings.TrimSpace(output), 64))(b)/ours, "times-PyTorch")
			b.ReportMetric(float64(f.training.len())/ours, "rows/s")
		})
	}
}
