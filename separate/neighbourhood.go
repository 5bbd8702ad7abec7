package separate

import (
	"math/bits"
	"slices"
)

// A neighbourhood is a root variable and its forward neighbours, numbered from
// zero, with their pairs as bitsets and as small dense matrices. Cliques are
// walked one neighbourhood at a time, so memory never grows as N².
type neighbourhood struct {
	g       *Graph
	members []int32
	local   []int32 // of each variable, plus one; zero outside
	words   int
	later   []uint64 // for each member, the later members joined to it
	cells   []cell   // at a·len(members) + b, for joined a ≤ b
	sets    [maxDim][]uint64
}

// A cell is what a pass needs to know of one entry.
type cell struct{ value, gain float32 }

func newNeighbourhood(g *Graph) *neighbourhood {
	return &neighbourhood{g: g, local: make([]int32, g.n)}
}

// load moves to a root. It copies the cells of the entries unless they are nil.
func (h *neighbourhood) load(root int, cells []cell) {
	for _, v := range h.members {
		h.local[v] = 0
	}
	h.members = append(h.members[:0], int32(root))
	for _, l := range h.g.forward[root] {
		h.members = append(h.members, l.to)
	}
	for a, v := range h.members {
		h.local[v] = int32(a + 1)
	}
	size := len(h.members)
	h.words = (size + 63) / 64
	h.later = slices.Grow(h.later[:0], size*h.words)[:size*h.words]
	clear(h.later)
	if cells != nil {
		h.cells = slices.Grow(h.cells[:0], size*size)[:size*size]
	}
	for k := range h.sets {
		h.sets[k] = slices.Grow(h.sets[k][:0], h.words+16)[:h.words]
	}
	for a, v := range h.members {
		later := h.laterThan(a)
		for _, l := range h.g.forward[v] {
			if b := int(h.local[l.to]) - 1; b >= 0 {
				later[b>>6] |= 1 << (b & 63)
				if cells != nil {
					h.cells[a*size+b] = cells[l.entry]
				}
			}
		}
		if cells != nil {
			h.cells[a*size+a] = cells[v]
		}
	}
}

func (h *neighbourhood) laterThan(a int) []uint64 { return h.later[a*h.words:][:h.words] }

func (h *neighbourhood) row(a int) []cell { return h.cells[a*len(h.members):][:len(h.members)] }

// A visitor receives the cliques of a walk.
type visitor interface {
	// extend gets the cliques made of the prefix and each member in last.
	extend(h *neighbourhood, prefix []int, last []uint64)
	// single gets one clique, as variables in any order.
	single(vars []int32)
	// stopped reports whether the walk should end early.
	stopped() bool
}

// A walk visits the cliques of dim variables that contain a neighbourhood's
// root, and the smaller maximal ones of the sizes asked for.
type walk struct {
	*neighbourhood
	dim     int
	smaller [maxDim + 1]bool
	visitor visitor
	prefix  [maxDim]int
	vars    [maxDim]int32
	_       [128]byte // keeps threads' walks off each other's cache lines
}

func (w *walk) from(root int, cells []cell) {
	w.load(root, cells)
	w.prefix[0], w.vars[0] = 0, int32(root)
	w.descend(1, w.laterThan(0))
}

// descend goes on from a prefix of that many members, whose common later
// neighbours are next.
func (w *walk) descend(size int, next []uint64) {
	restricted := w.g.cover == Restricted
	if w.smaller[size] && (restricted || count(next) == 0) && w.g.maximal(w.vars[:size]) {
		w.visitor.single(w.vars[:size])
	}
	if size == w.dim-1 && !restricted {
		w.visitor.extend(w.neighbourhood, w.prefix[:size], next)
		return
	}
	for k, word := range next {
		for ; word != 0; word &= word - 1 {
			a := k<<6 + bits.TrailingZeros64(word)
			w.prefix[size], w.vars[size] = a, w.members[a]
			if size == w.dim-1 {
				if w.g.admits(w.vars[:w.dim]) {
					w.visitor.single(w.vars[:w.dim])
				}
				continue
			}
			if size == 1 && w.visitor.stopped() {
				return
			}
			common, later := w.sets[size], w.laterThan(a)
			for i := range common {
				common[i] = next[i] & later[i]
			}
			w.descend(size+1, common)
		}
	}
}

func count(set []uint64) (n int) {
	for _, word := range set {
		n += bits.OnesCount64(word)
	}
	return n
}

// eachSingle passes the cliques of an extend call to single, one at a time.
func eachSingle(v visitor, h *neighbourhood, prefix []int, last []uint64, vars *[maxDim]int32) {
	for k, a := range prefix {
		vars[k] = h.members[a]
	}
	for k, word := range last {
		for ; word != 0; word &= word - 1 {
			vars[len(prefix)] = h.members[k<<6+bits.TrailingZeros64(word)]
			v.single(vars[:len(prefix)+1])
		}
	}
}
