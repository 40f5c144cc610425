package fetch

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"
)

// A collector that has lost its BGP sessions still dumps a well-formed table, with few
// routes or none. This can be detected only by comparing its size with the preceding days.

type tableSize struct{ routes, bytes int64 }

const (
	daysOfCounts = 14 // how far back the cache is searched for numbers of routes
	daysOfSizes  = 3  // how far back the server is asked for sizes in bytes, if the cache has no counts
)

// checkTable returns an error that matches ErrBadContent if a day's table has no
// routes, or is smaller than c.MinShare times the usual size.
func (c *Client) checkTable(ctx context.Context, a Archive, day time.Time, size tableSize) error {
	if size.routes == 0 {
		return fmt.Errorf("%w: the table has no routes", ErrBadContent)
	}
	if c.MinShare <= 0 {
		return nil
	}
	have, usual, unit := size.routes, c.usualRoutes(a, day), "routes"
	if usual == 0 {
		have, usual, unit = size.bytes, c.usualBytes(ctx, a, day), "bytes"
	}
	if float64(have) < c.MinShare*float64(usual) {
		return fmt.Errorf("%w: the table has %d %s, and earlier tables have %d; that is under the share of %g (Client.MinShare)",
			ErrBadContent, have, unit, usual, c.MinShare)
	}
	return nil
}

// usualRoutes returns the smaller route count of the last two cached tables before a day,
// or 0 if there is none. Taking the smaller count means that one unusually large table does
// not cause later tables to be rejected, and that one accepted small table lowers the threshold.
func (c *Client) usualRoutes(a Archive, day time.Time) int64 {
	var counts []int64
	for step := 1; step <= daysOfCounts && len(counts) < 2; step++ {
		for _, r := range a.requests(a.back(day, step)) {
			var e entry
			if readJSON(c.slot(r).entryPath(), &e) == nil && e.Routes > 0 {
				counts = append(counts, e.Routes)
			}
		}
	}
	if len(counts) == 0 {
		return 0
	}
	return slices.Min(counts)
}

// usualBytes returns the largest size of the tables on the server just before a day, or 0
// if the server gives no sizes. It takes the largest because those tables may be faulty too.
func (c *Client) usualBytes(ctx context.Context, a Archive, day time.Time) (largest int64) {
	for step := 1; step <= daysOfSizes; step++ {
		size, _ := c.sizeOnServer(ctx, a.requests(a.back(day, step)))
		largest = max(largest, size)
	}
	return largest
}

// sizeOnServer sends HEAD requests, without retries, for a file that may be at any of several
// addresses. The size is negative if the server has the file but does not give its length.
func (c *Client) sizeOnServer(ctx context.Context, requests []request) (size int64, found bool) {
	if c.Offline {
		return 0, false
	}
	ctx, cancel := context.WithTimeout(ctx, c.Stall)
	defer cancel()
	for _, r := range requests {
		response, err := c.send(ctx, http.MethodHead, r.url, http.Header{})
		if err != nil {
			break
		}
		_ = response.Body.Close() // a response to HEAD has no body
		if response.StatusCode == http.StatusOK {
			return response.ContentLength, true
		}
	}
	return 0, false
}
