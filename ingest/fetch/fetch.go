// Package fetch downloads input files into a cache: plain URLs, and the files
// that the public archives hold for a date.
//
// A download enters the cache only after it has been read to its end and recognised as
// a known kind of input. Any number of goroutines and processes may share a cache; one
// of them downloads a file while the others wait.
package fetch

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
)

// These errors describe a problem with the file itself, as opposed to a network failure.
var (
	ErrNotFound   = errors.New("not found")
	ErrBadContent = errors.New("the download is unusable")
	ErrTooLarge   = errors.New("the file is too large")
)

// ErrUnavailable marks a failure of the server or the network, which may be temporary.
var ErrUnavailable = errors.New("the server is unavailable")

// errForbidden counts as ErrNotFound, because object stores and their caches answer 403 for a missing file.
var errForbidden = fmt.Errorf("%w, or refused (403 Forbidden)", ErrNotFound)

// A Client downloads files. It is safe for concurrent use, as long as its fields are not
// changed during use. An error caused by a field's limit names the field, such as "Client.Retries".
type Client struct {
	// Offline forbids all requests, so that files come only from the cache.
	Offline bool
	// Retries is the number of further attempts after a temporary failure.
	// The count is reset whenever a resumable download makes progress.
	Retries int
	// Backoff is the wait before the first retry. It doubles with each retry, up to MaxWait.
	Backoff time.Duration
	// MaxWait is the longest wait between attempts. If a server's Retry-After
	// header asks for a longer wait, the download fails.
	MaxWait time.Duration
	// Stall is how long a server may send nothing before the attempt fails.
	Stall time.Duration
	// Timeout is how long all attempts at one file may take together.
	Timeout time.Duration
	// MaxBytes is the size of the largest file that may be downloaded.
	MaxBytes int64
	// MinShare is the smallest accepted size of an archive's routing table, as a share of the
	// size on the preceding days. A table without routes is rejected even if MinShare is 0.
	MinShare float64
	// Transport makes the requests.
	Transport http.RoundTripper
	// Log receives a record for each download and retry.
	Log *slog.Logger
	// Progress, if set, is called when a transfer starts. size is in bytes, or -1 if it is
	// unknown. The client calls add with the size of each chunk that arrives, and done at
	// the end.
	Progress func(name string, size int64) (add func(bytes int64), done func())

	cache string
}

// NewClient returns a Client with the given cache folder, which is created when it is
// needed. By default, the client retries 5 times, with waits that start at 2 s and are at
// most 10 min. It allows a stall of 1 min, and 2 h and 4 GiB per file. It accepts routing
// tables down to half the usual size, honours the proxy environment variables and logs nothing.
func NewClient(cache string) *Client {
	return &Client{
		Retries: 5, Backoff: 2 * time.Second, MaxWait: 10 * time.Minute,
		Stall: time.Minute, Timeout: 2 * time.Hour, MaxBytes: 4 << 30, MinShare: 0.5,
		Transport: http.DefaultTransport, Log: slog.New(slog.DiscardHandler),
		cache: cache,
	}
}

// A File is a file in the cache. Its content never changes.
type File struct {
	Path string
	URL  string // without its password
	// Warning explains why an older file is returned instead of the requested one. It is
	// empty if this is the requested file, or if the requested file is not due yet.
	Warning string
}

// A request names a file to download.
type request struct {
	url  *url.URL
	name string      // the file's name in the cache; it may include a folder
	kind ingest.Kind // the kind that the file must have, or empty for any kind

	checkTable func(tableSize) error // set for an archive's routing table
}

// ParseURL parses an address that a Client can download from.
func ParseURL(address string) (*url.URL, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, fmt.Errorf("not a URL: %w", errors.Unwrap(err))
	}
	if u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, fmt.Errorf("%q is not an http or https URL", u.Redacted())
	}
	return u, nil
}

// Get returns the file at a URL. It uses a cached copy if the server confirms that the copy
// is current. If the server is unavailable or answers 403, it uses the copy with a warning.
func (c *Client) Get(ctx context.Context, address string) (File, error) {
	u, err := ParseURL(address)
	if err != nil {
		return File{}, err
	}
	// The name includes the URL's last folder, because Rocketfuel puts the ASN there.
	r := request{url: u, name: safeName(path.Base(path.Dir(u.Path))) + "/" + safeName(path.Base(u.Path))}
	file, err := c.get(ctx, r, true)
	if errors.Is(err, ErrUnavailable) || errors.Is(err, errForbidden) {
		if cached, ok := c.slot(r).lookUp(ctx); ok {
			file = cached.file
			file.Warning = fmt.Sprintf("using the copy of %s: %v", cached.Fetched.Format(time.DateOnly), err)
			err = nil
		}
	}
	return c.syncOutcome(ctx, r, file, err)
}

// get returns a file from the cache, or downloads it. If mayChange is set, it asks the
// server whether a cached copy is still current.
func (c *Client) get(ctx context.Context, r request, mayChange bool) (File, error) {
	s := c.slot(r)
	if c.Offline || !mayChange {
		if cached, ok := s.lookUp(ctx); ok {
			return cached.file, nil
		} else if c.Offline {
			return File{}, fmt.Errorf("%s: %w in the cache %s, and Client.Offline is set", r.url.Redacted(), ErrNotFound, c.cache)
		}
	}
	lock, err := s.lock(ctx)
	if err != nil {
		return File{}, fmt.Errorf("locking the cache %s: %w", c.cache, err)
	}
	defer lock.Close()
	cached, ok := s.lookUp(ctx) // the previous holder of the lock may have downloaded the file
	if ok && !mayChange {
		return cached.file, nil
	}
	file, err := c.retry(ctx, &transfer{client: c, request: r, slot: s, cached: cached})
	if err != nil {
		return File{}, fmt.Errorf("%s: %w", r.url.Redacted(), err)
	}
	return file, nil
}
