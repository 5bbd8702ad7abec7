package infer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"

	"github.com/eigcut/eigcut/internal/atomicfile"
	"github.com/eigcut/eigcut/internal/sdp"
	"github.com/eigcut/eigcut/internal/seed"
	"github.com/eigcut/eigcut/models"
)

const (
	// defaultBatch spreads the cost of a run over many rows, and still keeps a
	// graph's intermediate tensors in the second-level cache.
	defaultBatch = 1024
	// The last rows of a call go in a batch halved to fit, down to smallBatch.
	smallBatch = 64

	maxModelBytes = 256 << 20
)

// A Model is an [Estimator] that runs an ONNX graph in onnxruntime. It divides
// Q by ‖Q‖_F and multiplies the graph's output by it. Each call runs on its
// caller's thread, in tensors that are reused.
type Model struct {
	name    string
	session *session

	closing sync.RWMutex // held for reading during a call
	mu      sync.Mutex
	idle    map[int][]*batch // by size
}

// Open loads the model at path and tries it on a batch of rows. It refuses one
// that breaks the model contract or returns NaN.
func Open(path string) (*Model, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	case info.Size() > maxModelBytes:
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB for a model", path, maxModelBytes>>20)
	}
	return open(path, nil)
}

// Shipped loads the embedded model of that dimension.
func Shipped(dim int) (*Model, error) {
	content, err := models.ONNX(dim)
	if err != nil {
		return nil, err
	}
	return open(fmt.Sprintf("shipped n%d", dim), content)
}

// open reads the file called name, unless it is given the content.
func open(name string, content []byte) (*Model, error) {
	if _, err := LoadRuntime(); err != nil {
		return nil, err
	}
	s, err := newSession(name, content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m := &Model{name: name, session: s, idle: map[int][]*batch{}}
	if err := m.try(); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// try runs the model on rows with the corners and zeros that real ones have.
func (m *Model) try() error {
	rng, width := seed.Rand(), sdp.Width(m.Dim())
	rows := make([]float32, smallBatch*width)
	for i := range rows {
		rows[i] = []float32{0, 0.5, 1, rng.Float32(), rng.Float32()}[rng.IntN(5)]
		if i%width >= m.Dim() && rng.IntN(2) == 0 {
			rows[i] = -rows[i]
		}
	}
	return m.Estimate(make([]float32, smallBatch), rows)
}

// Name returns the model's path, or "shipped n3" and the like.
func (m *Model) Name() string { return m.name }

// Dim returns the dimension of the model's subproblems.
func (m *Model) Dim() int { return m.session.dim }

// Estimate implements [Estimator].
func (m *Model) Estimate(f, rows []float32) error { return m.EstimateInBatches(f, rows, defaultBatch) }

// EstimateInBatches is Estimate with a chosen number of rows for each run of
// the graph. A graph with a fixed batch keeps its own.
func (m *Model) EstimateInBatches(f, rows []float32, size int) error {
	if err := checkRows(m.Dim(), f, rows); err != nil {
		return err
	}
	m.closing.RLock()
	defer m.closing.RUnlock()
	if m.idle == nil {
		return fmt.Errorf("%s: the model is closed", m.name)
	}
	for width := sdp.Width(m.Dim()); len(f) > 0; {
		for size >= 2*max(smallBatch, len(f)) {
			size /= 2
		}
		size = cmp.Or(m.session.fixedBatch, max(size, 1))
		count := min(size, len(f))
		if err := m.run(f[:count], rows[:count*width], size); err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		f, rows = f[count:], rows[count*width:]
	}
	return nil
}

func (m *Model) run(f, rows []float32, size int) error {
	b, err := m.take(size)
	if err != nil {
		return err
	}
	defer m.give(size, b)
	n, width := m.Dim(), sdp.Width(m.Dim())
	copy(b.rows, rows)
	for i := range size {
		row := b.rows[i*width:][:width]
		norm := 0.0
		if i < len(f) {
			norm = sdp.Norm(n, row)
			f[i] = float32(norm)
		}
		if norm < 1e-30 {
			// The graph gets a harmless row; its answer is multiplied by zero.
			for e := range row {
				row[e] = 0.5
			}
			continue
		}
		for e, scale := n, float32(1/norm); e < width; e++ {
			row[e] *= scale
		}
	}
	if err := m.session.run(b); err != nil {
		return err
	}
	for i := range f {
		if v := float64(b.values[i]); math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("the model returns %v for the row %.4g", v, b.rows[i*width:][:width])
		}
		f[i] *= b.values[i]
	}
	return nil
}

func (m *Model) take(size int) (*batch, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	idle := m.idle[size]
	if len(idle) == 0 {
		return m.session.newBatch(size)
	}
	m.idle[size] = idle[:len(idle)-1]
	return idle[len(idle)-1], nil
}

func (m *Model) give(size int, b *batch) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.idle[size] = append(m.idle[size], b)
}

// Close waits for calls under way and frees the model's memory in onnxruntime.
func (m *Model) Close() (err error) {
	m.closing.Lock()
	defer m.closing.Unlock()
	if m.idle == nil {
		return nil
	}
	for _, batches := range m.idle {
		for _, b := range batches {
			err = errors.Join(err, b.close())
		}
	}
	m.idle = nil
	return errors.Join(err, m.session.close())
}
