package fetch_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
)

// Two versions of a file. They are plain text of the same length, so only the HTTP
// validators can stop a resumed download from mixing them.
var (
	first  = strings.Repeat("1|2|-1\n", 1000)
	second = strings.Repeat("3|4|-1\n", 1000)
)

// A script is a server that answers each request with its next handler, and repeats the last handler.
type script struct {
	*httptest.Server
	handlers []http.HandlerFunc

	mu     sync.Mutex
	ranges []string // the Range header of each request
}

func serve(t *testing.T, handlers ...http.HandlerFunc) *script {
	t.Helper()
	s := &script{handlers: handlers}
	s.Server = httptest.NewServer(s)
	t.Cleanup(s.Close)
	return s
}

func (s *script) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	next := s.handlers[min(len(s.ranges), len(s.handlers)-1)]
	s.ranges = append(s.ranges, r.Header.Get("Range"))
	s.mu.Unlock()
	next(w, r)
}

func (s *script) requests() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.ranges)
}

func etag(content string) string { return strconv.Quote(fmt.Sprintf("%x", content[:3])) }

func file(content string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", etag(content))
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
	}
}

func status(code int, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(code)
	}
}

// cut announces the full length of first with the given headers, but sends only 700 bytes.
func cut(header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		status(http.StatusOK, append(header, "Content-Length", strconv.Itoa(len(first)))...)(w, r)
		fmt.Fprint(w, first[:700])
	}
}

func stall(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

func stallInBody(w http.ResponseWriter, r *http.Request) {
	cut("ETag", etag(first))(w, r)
	w.(http.Flusher).Flush()
	stall(w, r)
}

func newClient(t *testing.T) (c *fetch.Client, cache string) {
	t.Helper()
	cache = t.TempDir()
	c = fetch.NewClient(cache)
	c.Retries, c.Backoff = 2, time.Millisecond
	return c, cache
}

func wantContent(t *testing.T, f fetch.File, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(f.Path); err != nil || string(got) != want {
		t.Fatalf("got %d bytes, %.7q ... %q, and %v; want %.7q", len(got), got, got[max(0, len(got)-7):], err, want)
	}
}

func TestRecovery(t *testing.T) {
	modified := time.Date(2025, 9, 1, 0, 0, 0, 0, time.UTC)
	byDate := func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", modified, strings.NewReader(first))
	}
	without := func(header string, next http.HandlerFunc) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) { r.Header.Del(header); next(w, r) }
	}
	cutFirst := cut("ETag", etag(first))
	type handlers = []http.HandlerFunc
	for name, c := range map[string]struct {
		handlers     handlers
		want, ranges string
	}{
		"500":                   {handlers{status(500), status(503), file(first)}, first, ",,"},
		"429":                   {handlers{status(429), file(first)}, first, ","},
		"redirect":              {handlers{status(302, "Location", "/moved"), file(first)}, first, ","},
		"stall before answer":   {handlers{stall, file(first)}, first, ","},
		"stall in body":         {handlers{stallInBody, file(first)}, first, ",bytes=700-"},
		"cut":                   {handlers{cutFirst, file(first)}, first, ",bytes=700-"},
		"cut, with a date":      {handlers{cut("Last-Modified", modified.Format(http.TimeFormat)), byDate}, first, ",bytes=700-"},
		"cut, no validator":     {handlers{cut(), file(second)}, second, ","},
		"cut, weak validator":   {handlers{cut("ETag", "W/"+etag(first)), file(second)}, second, ","},
		"cut, then redirect":    {handlers{cutFirst, status(307, "Location", "/moved"), file(first)}, first, ",bytes=700-,bytes=700-"},
		"cut, no ranges":        {handlers{cutFirst, without("Range", file(first))}, first, ",bytes=700-"},
		"changed":               {handlers{cutFirst, file(second)}, second, ",bytes=700-"},
		"changed, If-Range off": {handlers{cutFirst, without("If-Range", file(second))}, second, ",bytes=700-,"},
		"shrunk, If-Range off":  {handlers{cutFirst, without("If-Range", file(second[:70]))}, second[:70], ",bytes=700-,"},
		"HTML once":             {handlers{file("<html>busy</html>"), file(first)}, first, ","},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := serve(t, c.handlers...)
			client, _ := newClient(t)
			if strings.HasPrefix(name, "stall") {
				client.Stall = time.Second
			}
			f, err := client.Get(t.Context(), server.URL+"/links.txt")
			wantContent(t, f, err, c.want)
			if got := strings.Join(server.requests(), ","); got != c.ranges || f.Warning != "" {
				t.Errorf("asked for the ranges %q, want %q; warning %q", got, c.ranges, f.Warning)
			}
		})
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	fmt.Fprint(w, text)
	w.Close()
	return b.String()
}

// dump is an MRT file of one state change.
const dump = "\x60\x00\x00\x00\x00\x10\x00\x00\x00\x00\x00\x14" + "\x00\x01\x00\x02\x00\x00\x00\x01abcdefgh\x00\x01\x00\x02"

func TestFailureLeavesNothingInTheCache(t *testing.T) {
	endless := func(w http.ResponseWriter, r *http.Request) {
		for r.Context().Err() == nil {
			fmt.Fprint(w, first)
		}
	}
	for name, c := range map[string]struct {
		handler  http.HandlerFunc
		is       error
		says     string
		requests int
	}{
		"404":           {status(404), fetch.ErrNotFound, "not found (404)", 1},
		"403":           {status(403), fetch.ErrNotFound, "403 Forbidden", 1},
		"500":           {status(500), nil, "after 2 retries (Client.Retries): the server answers 500", 3},
		"429 for a day": {status(429, "Retry-After", "86400"), nil, "a wait of 24h0m0s, over the 10m0s of Client.MaxWait", 1},
		"503 until 2100": {status(503, "Date", "Fri, 01 Jan 2100 00:00:00 GMT", "Retry-After", "Fri, 01 Jan 2100 02:00:00 GMT"),
			nil, "a wait of 2h0m0s", 1},
		"always cut":    {cut(), nil, "cut short after 700 bytes", 3},
		"HTML":          {file("<html><title>Sign in</title></html>"), fetch.ErrBadContent, `HTML page ("Sign in")`, 2},
		"empty":         {status(200), fetch.ErrBadContent, "empty", 2},
		"cut gzip":      {file(gzipped(first)[:50]), fetch.ErrBadContent, "cut short", 2},
		"cut dump":      {file(dump + dump[:20]), fetch.ErrBadContent, "cut short after 1 records", 2},
		"large":         {file(first + first), fetch.ErrTooLarge, "Client.MaxBytes", 1},
		"endless":       {endless, fetch.ErrTooLarge, "Client.MaxBytes", 1},
		"redirect loop": {status(301, "Location", "/again"), nil, "refused a redirect after 10 others", 11},
	} {
		t.Run(name, func(t *testing.T) {
			server := serve(t, c.handler)
			client, _ := newClient(t)
			client.MaxBytes = int64(len(first))
			address := strings.Replace(server.URL, "//", "//user:secret@", 1) + "/rib.bz2"
			_, err := client.Get(t.Context(), address)
			if err == nil || c.is != nil && !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.says) ||
				strings.Contains(err.Error(), "secret") || len(server.requests()) != c.requests {
				t.Errorf("got %v after %d requests", err, len(server.requests()))
			}
			client.Offline = true
			if f, err := client.Get(t.Context(), address); !errors.Is(err, fetch.ErrNotFound) {
				t.Errorf("the cache has %+v, %v", f, err)
			}
		})
	}
}

func TestRetryAfterIsHonored(t *testing.T) {
	t.Parallel()
	server := serve(t, status(429, "Retry-After", "1"), file(first))
	client, _ := newClient(t)
	start := time.Now()
	f, err := client.Get(t.Context(), server.URL)
	wantContent(t, f, err, first)
	if waited := time.Since(start); waited < time.Second {
		t.Errorf("waited only %v", waited)
	}
}

func TestTimeoutAndCancellation(t *testing.T) {
	server := serve(t, stall)
	client, _ := newClient(t)
	client.Timeout = 20 * time.Millisecond
	if _, err := client.Get(t.Context(), server.URL); err == nil || !strings.Contains(err.Error(), "Client.Timeout") {
		t.Errorf("got %v", err)
	}

	// The next run resumes the download of an interrupted run.
	server = serve(t, stallInBody, file(first))
	client, _ = newClient(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var sizes []int64
	var arrived int64
	client.Progress = func(_ string, size int64) (func(int64), func()) {
		sizes = append(sizes, size)
		return func(n int64) {
			arrived += n
			if arrived == 700 {
				cancel()
			}
		}, func() {}
	}
	if _, err := client.Get(ctx, server.URL); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	f, err := client.Get(t.Context(), server.URL)
	wantContent(t, f, err, first)
	if !slices.Equal(sizes, []int64{7000, 6300}) || arrived != 7000 {
		t.Errorf("transfers of %v bytes, of which %d arrived", sizes, arrived)
	}
}

func TestRetryLeavesAStalledHTTP2Connection(t *testing.T) {
	t.Parallel()
	var stalled atomic.Value // the address of the first connection, which never answers
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		stalled.CompareAndSwap(nil, r.RemoteAddr)
		switch {
		case r.ProtoMajor != 2:
			status(http.StatusHTTPVersionNotSupported)(w, r)
		case stalled.Load() == r.RemoteAddr:
			stall(w, r)
		default:
			file(first)(w, r)
		}
	}))
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	client, _ := newClient(t)
	client.Transport, client.Stall = server.Client().Transport, time.Second
	f, err := client.Get(t.Context(), server.URL)
	wantContent(t, f, err, first)
}

// NFS gives an exclusive lock only on a file that is open for writing.
func TestLockIsOpenForWriting(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it reads /proc")
	}
	client, cache := newClient(t)
	var modes []fs.FileMode
	client.Progress = func(string, int64) (func(int64), func()) {
		descriptors, _ := filepath.Glob("/proc/self/fd/*")
		for _, fd := range descriptors {
			target, _ := os.Readlink(fd)
			if info, err := os.Lstat(fd); err == nil && strings.HasPrefix(target, cache) && filepath.Ext(target) == ".lock" {
				modes = append(modes, info.Mode()&0o600)
			}
		}
		return func(int64) {}, func() {}
	}
	f, err := client.Get(t.Context(), serve(t, file(first)).URL)
	wantContent(t, f, err, first)
	if !slices.Equal(modes, []fs.FileMode{0o600}) {
		t.Errorf("the locks are open as %v", modes)
	}
}

func TestRefusedURLComesFromTheCache(t *testing.T) {
	server := serve(t, file(first), status(403), file(first))
	client, _ := newClient(t)
	for i, step := range []struct{ offline, warns bool }{{false, false}, {false, true}, {true, true}, {false, false}, {true, false}} {
		client.Offline = step.offline
		f, err := client.Get(t.Context(), server.URL)
		wantContent(t, f, err, first)
		if strings.Contains(f.Warning, "403 Forbidden") != step.warns {
			t.Errorf("step %d: warning %q", i, f.Warning)
		}
	}
}

func TestRedirectMayNotDropEncryption(t *testing.T) {
	plain := serve(t, file(first))
	secure := httptest.NewTLSServer(status(302, "Location", plain.URL))
	defer secure.Close()
	client, _ := newClient(t)
	client.Transport = secure.Client().Transport
	if _, err := client.Get(t.Context(), secure.URL); err == nil || len(plain.requests()) > 0 {
		t.Errorf("got %v after %d plain requests", err, len(plain.requests()))
	}
}

func TestCachedURL(t *testing.T) {
	server := serve(t, file(first), file(first), file(second), file(second), file("<html>"), file("<html>"), status(500))
	client, _ := newClient(t)
	transfers := 0
	client.Progress = func(string, int64) (func(int64), func()) { transfers++; return func(int64) {}, func() {} }
	get := func(want string, wantTransfers int) fetch.File {
		t.Helper()
		f, err := client.Get(t.Context(), server.URL+"/1221/weights.intra?x=1")
		wantContent(t, f, err, want)
		if transfers != wantTransfers || !strings.HasSuffix(filepath.ToSlash(f.Path), "/1221/weights.intra") {
			t.Fatalf("got %s after %d transfers, want %d", f.Path, transfers, wantTransfers)
		}
		return f
	}
	old := get(first, 1)
	get(first, 1)
	changed := get(second, 2)
	wantContent(t, old, nil, first) // for the run that is still reading it

	if err := os.WriteFile(changed.Path, []byte(first), 0o666); err != nil {
		t.Fatal(err)
	}
	get(second, 3) // the damaged copy is detected and downloaded again

	if _, err := client.Get(t.Context(), changed.URL); !errors.Is(err, fetch.ErrBadContent) {
		t.Errorf("got %v", err)
	}
	if f := get(second, 5); !strings.Contains(f.Warning, "using the copy of") {
		t.Errorf("warning %q", f.Warning)
	}
	client.Offline = true
	before := len(server.requests())
	if f := get(second, 5); !strings.Contains(f.Warning, "answers 500") || len(server.requests()) != before {
		t.Errorf("offline: warning %q, requests %q", f.Warning, server.requests())
	}
}

var slotKey = regexp.MustCompile(`^[0-9a-f]{32}`)

func cachedFiles(t *testing.T, cache string) (names []string) {
	t.Helper()
	err := filepath.WalkDir(cache, func(_ string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			names = append(names, slotKey.ReplaceAllString(d.Name(), "KEY"))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(names)
	return names
}

func TestNamesStayInTheCacheUntilPruned(t *testing.T) {
	server := serve(t, status(404), file(first))
	client, cache := newClient(t)
	if _, err := client.Get(t.Context(), server.URL+"/absent"); err == nil {
		t.Fatal("no error for an absent file")
	}
	f, err := client.Get(t.Context(), server.URL+"/%2e%2e/a%5cb%20c")
	wantContent(t, f, err, first)
	for _, step := range []struct {
		since time.Duration
		left  string
	}{{-time.Hour, "KEY.lock KEY.lock KEY.outcome a_b_c entry.json"}, {time.Hour, ""}} {
		err := client.Prune(time.Now().Add(step.since))
		if got := strings.Join(cachedFiles(t, cache), " "); err != nil || got != step.left {
			t.Errorf("left %q, want %q; %v", got, step.left, err)
		}
	}
}
