package graphtest

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"
)

// CheckCancellation tests that work stops when its context is cancelled, without
// measuring time. An undisturbed run must succeed and call ctx.Err at least minChecks
// times. Then work is cancelled at each of about 20 evenly spaced calls of ctx.Err. Each
// time it must return context.Canceled, with only a few more calls on its way out.
func CheckCancellation(t *testing.T, minChecks int, work func(context.Context) error) {
	t.Helper()
	total := runCancelledAt(t, math.MaxInt, work)
	if total < minChecks {
		t.Fatalf("an undisturbed run checked its context %d times; want at least %d", total, minChecks)
	}
	const maxLateChecks = 5
	for at := total; at > 0; at -= total/20 + 1 {
		if checks := runCancelledAt(t, at, work); checks > at+maxLateChecks {
			t.Fatalf("cancelled at check %d of %d, the run went on until check %d", at, total, checks)
		}
	}
}

// CancelAtEveryCheck cancels work at its first call of ctx.Err, then at its second, and
// so on. Each time it must return context.Canceled. The first run that ends before it is
// cancelled must succeed, and must have called ctx.Err at least minChecks times.
func CancelAtEveryCheck(t *testing.T, minChecks int, work func(context.Context) error) {
	t.Helper()
	at := 1
	for runCancelledAt(t, at, work) >= at {
		at++
	}
	if at <= minChecks {
		t.Fatalf("an undisturbed run made fewer than %d checks of its context; want at least %d", at, minChecks)
	}
}

// runCancelledAt runs work with a context that its n-th call of Err cancels, and returns
// the number of calls. That number can differ between runs, for example if work uses
// goroutines, so the expected error depends on whether this run made the n-th call.
func runCancelledAt(t *testing.T, n int, work func(context.Context) error) (checks int) {
	t.Helper()
	ctx := CancelledAt(t.Context(), n)
	defer ctx.cancel()
	err := work(ctx)
	checks = int(ctx.checks.Load())
	switch {
	case checks < n && err != nil:
		t.Fatalf("an undisturbed run returned %v", err)
	case checks >= n && !errors.Is(err, context.Canceled):
		t.Fatalf("cancelled at check %d, the run returned %v", n, err)
	}
	return checks
}

// A CountingContext counts the calls of its method Err, and is cancelled by one of them.
type CountingContext struct {
	context.Context
	cancel   context.CancelFunc
	cancelAt int64
	checks   atomic.Int64
}

// CancelledAt returns a child of parent that is cancelled by the n-th call of its method Err.
func CancelledAt(parent context.Context, n int) *CountingContext {
	c := &CountingContext{cancelAt: int64(n)}
	c.Context, c.cancel = context.WithCancel(parent)
	return c
}

// Err counts a check, and returns the context's error.
func (c *CountingContext) Err() error {
	if c.checks.Add(1) >= c.cancelAt { // a later call must not overtake the cancellation
		c.cancel()
	}
	return c.Context.Err()
}

// Cancelled reports whether the context has been cancelled. It does not count as a check.
func (c *CountingContext) Cancelled() bool { return c.Context.Err() != nil }
