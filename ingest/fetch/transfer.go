package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
)

// A version identifies the state of a file on the server.
type version struct {
	ETag         string `json:"etag,omitempty"`
	LastModified string `json:"last_modified,omitempty"`
	Size         int64  `json:"size"` // -1 if not known
}

func versionOf(r *http.Response, size int64) version {
	return version{r.Header.Get("ETag"), r.Header.Get("Last-Modified"), size}
}

// validator returns the value for the If-Range header (RFC 9110, section 13.1.5), or "" if
// a download of this version cannot be resumed.
func (v version) validator() string {
	if strings.HasPrefix(v.ETag, "W/") {
		return ""
	}
	return cmp.Or(v.ETag, v.LastModified)
}

// A transfer is the download of one file, whose slot is locked.
type transfer struct {
	request
	client *Client
	slot   slot
	cached *entry // what the cache has already, or nil
}

// attempt requests the missing part of the file. If the file is then complete, it is checked and committed to the cache.
func (t *transfer) attempt(ctx context.Context) (File, error) {
	got, err := t.receive(ctx)
	if errors.Is(err, errCannotResume) {
		t.slot.discardPartial()
		got, err = t.receive(ctx)
	}
	switch {
	case errors.Is(err, errUnchanged):
		return t.cached.file, nil
	case errors.Is(err, ErrTooLarge):
		t.slot.discardPartial()
	case err == nil:
		return t.admit(ctx, got)
	}
	return File{}, err
}

func (t *transfer) admit(ctx context.Context, got version) (File, error) {
	routes, err := check(ctx, t.slot.partPath(), t.request)
	if errors.Is(err, ErrBadContent) {
		t.slot.discardPartial()
	}
	if err != nil {
		return File{}, err
	}
	return t.slot.admit(got, routes, t.cached)
}

var (
	errUnchanged    = errors.New("the cached copy is current")
	errCannotResume = errors.New("the server sent a part of the file that was not asked for")
	errRedirect     = errors.New("refused a redirect")
)

// receive makes one request, and writes the response's body to the partial file.
func (t *transfer) receive(ctx context.Context) (version, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(t.client.Stall, func() {
		cancel(fmt.Errorf("stalled: no data arrived for %v", t.client.Stall))
	})
	defer watchdog.Stop()

	have, offset := t.slot.partial()
	response, err := t.client.send(ctx, http.MethodGet, t.url, t.conditions(have, offset))
	if err != nil {
		return version{}, networkError(ctx, err)
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		have, offset = versionOf(response, response.ContentLength), 0
	case status == http.StatusPartialContent && offset > 0 && continues(response, have, offset):
	case status == http.StatusPartialContent, status == http.StatusRequestedRangeNotSatisfiable:
		return version{}, errCannotResume
	case status == http.StatusNotModified && t.cached != nil:
		return version{}, errUnchanged
	default:
		return version{}, statusError(response)
	}
	if have.Size > t.client.MaxBytes {
		return version{}, t.tooLarge()
	}
	t.client.Log.Info("downloading", "url", t.url.Redacted(), "bytes", have.Size, "from", offset)
	return have, t.save(ctx, response.Body, have, offset, watchdog)
}

// conditions returns the headers that ask only for what the cache lacks (RFC 9110, section 13.1).
func (t *transfer) conditions(have version, offset int64) http.Header {
	header := make(http.Header)
	switch {
	case offset > 0:
		header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
		header.Set("If-Range", have.validator())
	case t.cached != nil && t.cached.ETag != "":
		header.Set("If-None-Match", t.cached.ETag)
	case t.cached != nil && t.cached.LastModified != "":
		header.Set("If-Modified-Since", t.cached.LastModified)
	}
	return header
}

func (c *Client) send(ctx context.Context, method string, u *url.URL, header http.Header) (*http.Response, error) {
	r, err := http.NewRequestWithContext(ctx, method, u.String(), nil)
	if err != nil {
		return nil, err
	}
	r.Header = header
	r.Header.Set("User-Agent", "valleyfree")
	r.Header.Set("Accept-Encoding", "identity") // so that sizes and ranges are those of the file
	client := http.Client{Transport: singleUse{cmp.Or(c.Transport, http.DefaultTransport)}, CheckRedirect: checkRedirect}
	return client.Do(r)
}

// singleUse closes the connection after each request, redirects included. HTTP/2 cancels
// a request by resetting only its stream (RFC 9113, section 6.4), so without this a retry
// would reuse the connection that has stalled.
type singleUse struct{ http.RoundTripper }

func (s singleUse) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Close = true
	return s.RoundTripper.RoundTrip(r)
}

func checkRedirect(next *http.Request, via []*http.Request) error {
	const most = 10
	switch scheme := next.URL.Scheme; {
	case len(via) > most:
		return fmt.Errorf("%w after %d others", errRedirect, most)
	case scheme != "https" && scheme != via[len(via)-1].URL.Scheme:
		return fmt.Errorf("%w from %s to %s", errRedirect, via[len(via)-1].URL.Scheme, next.URL.Redacted())
	}
	return nil
}

// continues reports whether a partial response is the rest of the same version.
// Some servers honour Range but ignore If-Range.
func continues(r *http.Response, have version, offset int64) bool {
	var first, last, size int64
	if _, err := fmt.Sscanf(r.Header.Get("Content-Range"), "bytes %d-%d/%d", &first, &last, &size); err != nil {
		return false
	}
	validator := versionOf(r, size).validator() // a response to If-Range may omit the validator
	return first == offset && last == size-1 && (have.Size < 0 || have.Size == size) &&
		(validator == "" || validator == have.validator())
}

// save writes body to the partial file, from offset on.
func (t *transfer) save(ctx context.Context, body io.Reader, v version, offset int64, watchdog *time.Timer) (err error) {
	part, err := t.slot.openPartial(v, offset)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, part.Sync(), part.Close()) }()
	add, done := func(int64) {}, func() {}
	if t.client.Progress != nil {
		add, done = t.client.Progress(path.Base(t.name), max(v.Size-offset, -1))
	}
	defer done()
	for buf := make([]byte, 128<<10); ; {
		watchdog.Reset(t.client.Stall)
		n, readErr := body.Read(buf)
		offset += int64(n)
		if offset > t.client.MaxBytes {
			return t.tooLarge()
		}
		if _, err := part.Write(buf[:n]); err != nil {
			return err
		}
		add(int64(n))
		switch {
		case readErr == io.EOF && offset >= v.Size:
			return nil
		case readErr == io.EOF, errors.Is(readErr, io.ErrUnexpectedEOF):
			return transientError{error: fmt.Errorf("the download was cut short after %d bytes", offset)}
		case readErr != nil:
			return networkError(ctx, readErr)
		}
	}
}

func (t *transfer) tooLarge() error {
	return fmt.Errorf("%w: over the %d bytes that Client.MaxBytes allows", ErrTooLarge, t.client.MaxBytes)
}

func networkError(ctx context.Context, err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err // the caller names the URL
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted || errors.Is(err, errRedirect) {
		return err
	}
	return transientError{error: cmp.Or(context.Cause(ctx), err)}
}

func statusError(r *http.Response) error {
	err := fmt.Errorf("the server answers %d %s", r.StatusCode, http.StatusText(r.StatusCode))
	switch status := r.StatusCode; {
	case status == http.StatusNotFound, status == http.StatusGone:
		return fmt.Errorf("%w (%d)", ErrNotFound, status)
	case status == http.StatusForbidden:
		return errForbidden
	case status == http.StatusRequestTimeout, status == http.StatusTooManyRequests, status >= http.StatusInternalServerError:
		return transientError{err, retryAfter(r.Header)}
	}
	return err
}
