package separate

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/eigcut/eigcut/internal/parallel"
)

// A ranker is a visitor that ranks one thread's share of a pass.
type ranker interface {
	visitor
	finish() (*ranking, error)
}

// A pass ranks the cover by one measure at one point.
type pass struct {
	*Separator
	ctx        context.Context
	point      Point
	objectives []Objective
	cells      []cell
	newRanker  func(*pass) ranker

	limit        int     // candidates to return
	floor        float32 // the least score wanted
	onlyViolated bool    // pass over cliques whose matrix is semidefinite

	countViolated bool
	violated      atomic.Int64
}

func (p *pass) newRanking() ranking { return ranking{limit: p.limit, floor: p.floor} }

// rank returns the best cliques in order.
func (p *pass) rank() ([]candidate, error) {
	if p.walkDim == p.settings.Dim {
		return p.run(func(visitors []visitor) { p.walkCover(p.walkDim, p.smaller, p.cells, visitors) })
	}
	return p.search()
}

// run gives a ranker for each thread to feed, and merges their rankings.
func (p *pass) run(feed func([]visitor)) ([]candidate, error) {
	rankers, visitors := make([]ranker, len(p.hoods)), make([]visitor, len(p.hoods))
	for i := range rankers {
		rankers[i] = p.newRanker(p)
		visitors[i] = rankers[i]
	}
	feed(visitors)
	rankings, errs := make([]*ranking, len(rankers)), make([]error, len(rankers))
	parallel.For(len(rankers), len(rankers), func(_, i int) { rankings[i], errs[i] = rankers[i].finish() })
	for _, err := range append(errs, p.ctx.Err()) {
		if err != nil {
			return nil, err
		}
	}
	return merge(rankings), nil
}

// search stands in for the walk of a cover that is too large. It walks the
// cliques of walkDim variables, and then grows the best of them by every
// variable that fits, one size at a time.
func (p *pass) search() ([]candidate, error) {
	limit, floor, onlyViolated := p.limit, p.floor, p.onlyViolated
	p.limit, p.floor, p.onlyViolated = max(limit, p.beam), lowest, false
	best, err := p.run(func(visitors []visitor) { p.walkCover(p.walkDim, p.smaller, p.cells, visitors) })
	for size := p.walkDim; size < p.settings.Dim && err == nil; size++ {
		if size == p.settings.Dim-1 {
			p.limit, p.floor, p.onlyViolated = limit, floor, onlyViolated
		}
		parents := p.spread(best, p.beam)
		rank := make(map[clique]int, len(parents))
		for k, c := range parents {
			rank[c.clique] = k
		}
		best, err = p.run(func(visitors []visitor) {
			parallel.For(len(visitors), len(parents), func(worker, k int) {
				if !visitors[worker].stopped() {
					p.grow(parents[k].clique.vars(), k, rank, visitors[worker])
				}
			})
		})
	}
	return best, err
}

// grow visits the k-th parent with each variable that extends it, or alone if
// none does. It leaves to an earlier parent the cliques that both contain.
func (p *pass) grow(parent []int32, k int, rank map[clique]int, v visitor) {
	var buffer, other [maxDim]int32
	child, extended := append(buffer[:0], parent...)[:len(parent)+1], false
	p.graph.eachCommon(parent, func(u int32) bool {
		if child[len(parent)] = u; !p.graph.admits(child) {
			return true
		}
		extended = true
		for drop := range parent {
			sibling := slices.Replace(append(other[:0], parent...), drop, drop+1, u)
			if earlier, ok := rank[newClique(sibling)]; ok && earlier < k {
				return true
			}
		}
		v.single(child)
		return true
	})
	if !extended {
		v.single(parent)
	}
}
