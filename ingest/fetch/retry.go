package fetch

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"
)

// A transientError is a failure after which another attempt may succeed.
type transientError struct {
	error
	wait time.Duration // the wait that the server asks for
}

// retry repeats the download until it succeeds, fails permanently, or exceeds the client's limits.
func (c *Client) retry(parent context.Context, t *transfer) (File, error) {
	ctx, cancel := context.WithTimeout(parent, c.Timeout)
	defer cancel()
	var furthest int64
	failures, sawBadContent := 0, false
	for {
		file, err := t.attempt(ctx)
		transient, isTransient := errors.AsType[transientError](err)
		if _, offset := t.slot.partial(); offset > furthest {
			furthest, failures = offset, 0
		}
		switch {
		case err == nil:
			return file, nil
		case parent.Err() != nil:
			return File{}, parent.Err()
		case ctx.Err() != nil:
			return File{}, fmt.Errorf("%w: not done within the %v of Client.Timeout", ErrUnavailable, c.Timeout)
		case errors.Is(err, ErrBadContent) && !sawBadContent && failures < c.Retries:
			sawBadContent = true // retry once, in case the damage happened in transit
		case !isTransient:
			return File{}, err
		case failures >= c.Retries:
			return File{}, fmt.Errorf("%w after %d retries (Client.Retries): %w", ErrUnavailable, failures, err)
		case transient.wait > c.MaxWait:
			return File{}, fmt.Errorf("%w: %w, and asks for a wait of %v, over the %v of Client.MaxWait",
				ErrUnavailable, err, transient.wait.Round(time.Second), c.MaxWait)
		}
		wait := max(transient.wait, c.backoff(failures))
		failures++
		c.Log.Warn("download failed; retrying", "url", t.url.Redacted(), "error", err.Error(), "wait", wait.Round(time.Millisecond).String())
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

// backoff returns the wait after the given number of earlier failures. It adds random
// jitter, so that the jobs of a cluster do not all retry at the same moment.
func (c *Client) backoff(failures int) time.Duration {
	wait := max(c.Backoff, 0)
	for i := 0; i < failures && wait < c.MaxWait; i++ {
		wait *= 2
	}
	return min(wait+rand.N(wait/4+1), c.MaxWait)
}

// retryAfter returns the wait that a response asks for, in seconds or as a date
// (RFC 9110, section 10.2.3).
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return until.Sub(now) // by the server's clock
	}
	return time.Until(until)
}
