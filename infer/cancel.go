package infer

import (
	"context"
	"iter"

	"github.com/valleyfree-project/valleyfree/topology"
)

// NewViewContext is like [NewView], but stops and returns ctx.Err() if ctx is
// cancelled. The view does not keep ctx.
func NewViewContext(ctx context.Context, paths iter.Seq2[[]topology.ASN, int]) (*View, error) {
	return cancellable(ctx, func(c canceller) *View { return newView(c, paths).with(canceller{}) })
}

// CliqueContext is like [View.Clique], but stops and returns ctx.Err() if ctx is cancelled.
func (v *View) CliqueContext(ctx context.Context) ([]topology.ASN, error) {
	return cancellable(ctx, func(c canceller) []topology.ASN { return v.with(c).Clique() })
}

// ASRankContext is like [View.ASRank], but stops and returns ctx.Err() if ctx is cancelled.
func (v *View) ASRankContext(ctx context.Context, clique []topology.ASN) ([]topology.Link, error) {
	return cancellable(ctx, func(c canceller) []topology.Link { return v.with(c).ASRank(clique) })
}

// GaoContext is like [View.Gao], but stops and returns ctx.Err() if ctx is cancelled.
func (v *View) GaoContext(ctx context.Context) ([]topology.Link, error) {
	return cancellable(ctx, func(c canceller) []topology.Link { return v.with(c).Gao() })
}

// EstimateContext is like [View.Estimate], but stops and returns ctx.Err() if ctx is cancelled.
func (v *View) EstimateContext(ctx context.Context, clique []topology.ASN, known []topology.Link) ([]Estimate, error) {
	return cancellable(ctx, func(c canceller) []Estimate { return v.with(c).Estimate(clique, known) })
}

// DecideContext is like [Decide], but stops and returns ctx.Err() if ctx is cancelled.
func DecideContext(ctx context.Context, estimates []Estimate, given []topology.Link, tier1 []topology.ASN) ([]topology.Link, error) {
	return cancellable(ctx, func(c canceller) []topology.Link { return decide(c, estimates, given, tier1) })
}

// A canceller aborts a computation whose context is cancelled. It unwinds the stack
// with a panic that [cancellable] recovers, so that the many small steps of inference
// need no error results. The zero value never aborts.
type canceller struct{ ctx context.Context }

// aborted is the value of that panic.
type aborted struct{ err error }

// check aborts the computation if the context is cancelled. Every long loop calls it.
func (c canceller) check() {
	if c.ctx == nil {
		return
	}
	if err := c.ctx.Err(); err != nil {
		panic(aborted{err})
	}
}

// cancellable returns the result of work, or the context's error if work was aborted.
func cancellable[T any](ctx context.Context, work func(canceller) T) (result T, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case aborted:
			err = cause.err
		default:
			panic(cause)
		}
	}()
	c := canceller{ctx}
	c.check()
	return work(c), nil
}

// both runs two functions at once. If either panics or is aborted, so is the caller.
func both(f, g func()) {
	cause := make(chan any)
	go func() {
		defer func() { cause <- recover() }()
		g()
	}()
	defer func() {
		if c := <-cause; c != nil {
			panic(c)
		}
	}()
	f()
}

// with returns a view that shares the data of v, and whose methods check c.
func (v *View) with(c canceller) *View {
	shared := *v
	shared.cancel = c
	return &shared
}
