package fetch_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"
)

// The second response ends without an error, but holds only part of the rest of the file.
func TestRangeThatEndsEarlyIsResumed(t *testing.T) {
	short := func(w http.ResponseWriter, r *http.Request) {
		status(http.StatusPartialContent, "ETag", etag(first), "Content-Range", "bytes 700-6999/7000")(w, r)
		fmt.Fprint(w, first[700:1400])
	}
	c, _ := newClient(t)
	f, err := c.Get(t.Context(), serve(t, cut("ETag", etag(first)), short, file(first)).URL+"/rel.txt")
	wantContent(t, f, err, first)
}

func TestDateAloneSparesADownload(t *testing.T) {
	dated := func(content string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Date(2025, 9, 1, 0, 0, 0, 0, time.UTC), strings.NewReader(content))
		}
	}
	c, _ := newClient(t)
	s := serve(t, dated(first), dated(second)) // the content would change if the second body were sent
	for range 2 {
		f, err := c.Get(t.Context(), s.URL+"/rel.txt")
		wantContent(t, f, err, first)
	}
	if got := len(s.requests()); got != 2 {
		t.Errorf("%d requests", got)
	}
}
