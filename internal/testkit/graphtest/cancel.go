package graphtest

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
)

// CheckCancellation tests that work stops when its context is cancelled, without
// measuring time. An undisturbed run must succeed and call ctx.Err at least minChecks
// times. Then work is cancelled at each of about 20 evenly spaced calls of ctx.Err. Each
// time it must return context.Canceled, with only a few more calls on its way out.
func CheckCancellation(t *testing.T, minChecks int, work func(context.Context) error) {
	t.Helper()
	run := func(cancelAt int64) (checks int64, err error) {
		ctx := newCountingContext(t, cancelAt)
		defer ctx.cancel()
		err = work(ctx)
		return ctx.checks.Load(), err
	}
	total, err := run(0)
	if err != nil || total < int64(minChecks) {
		t.Fatalf("an undisturbed run checked its context %d times and returned %v; want at least %d checks", total, err, minChecks)
	}
	const maxLateChecks = 5
	for at := total; at > 0; at -= total/20 + 1 {
		if checks, err := run(at); !errors.Is(err, context.Canceled) || checks > at+maxLateChecks {
			t.Fatalf("cancelled at check %d of %d, the run returned %v after %d checks", at, total, err, checks)
		}
	}
}

// CancelledAt returns a context that is cancelled by the n-th call of its method Err.
func CancelledAt(t *testing.T, n int) context.Context {
	return newCountingContext(t, int64(n))
}

// A countingContext cancels itself when Err is called for the cancelAt-th time.
type countingContext struct {
	context.Context
	cancel   context.CancelFunc
	cancelAt int64
	checks   atomic.Int64
}

func newCountingContext(t *testing.T, cancelAt int64) *countingContext {
	c := &countingContext{cancelAt: cancelAt}
	c.Context, c.cancel = context.WithCancel(t.Context())
	return c
}

func (c *countingContext) Err() error {
	if n := c.checks.Add(1); c.cancelAt > 0 && n >= c.cancelAt { // a later call must not overtake the cancellation
		c.cancel()
	}
	return c.Context.Err()
}
