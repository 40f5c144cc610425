package load

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// clientKeys replaces the Go field names in the messages of package fetch with the corresponding study
// keys.
var clientKeys = strings.NewReplacer(
	"Client.Offline", "fetch.offline", "Client.Retries", "fetch.retries", "Client.MaxWait", "fetch.max_wait",
	"Client.Timeout", "fetch.timeout", "Client.MaxBytes", "fetch.max_megabytes", "Client.MinShare", "fetch.min_share",
	"Options.AllowTruncated", "ingest.allow_truncated",
)

// A downloader downloads one file. If an optional file is unavailable, the result has a warning and no
// path.
type downloader func(context.Context, *fetch.Client) (fetch.File, error)

// download fetches the study's URLs, and its archive files for l.Date, and
// returns their local paths.
func (l *Loader) download(ctx context.Context) ([]string, error) {
	wanted, err := l.downloaders()
	if err != nil || len(wanted) == 0 {
		return nil, err
	}
	client, err := l.client()
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, get := range wanted {
		file, err := get(ctx, client)
		if isCausedByFile(err) {
			err = Unusable(err)
		}
		if err != nil {
			return nil, rewordedError{err, clientKeys.Replace(err.Error())}
		}
		if file.Warning != "" {
			l.warn("%s", clientKeys.Replace(file.Warning))
		}
		if file.Path != "" {
			paths = append(paths, file.Path)
		}
	}
	if days := l.Settings.Fetch.KeepDays; days > 0 && !client.Offline {
		if err := client.Prune(time.Now().AddDate(0, 0, -days)); err != nil {
			l.Reporter.Log.Warn("could not remove old downloads", "error", err.Error())
		}
	}
	return paths, nil
}

func (l *Loader) downloaders() ([]downloader, error) {
	var wanted []downloader
	for _, pattern := range l.Settings.Inputs {
		if !pattern.IsURL() {
			continue
		}
		if _, err := fetch.ParseURL(string(pattern)); err != nil {
			return nil, &settings.Error{Key: "inputs", Err: err}
		}
		wanted = append(wanted, func(ctx context.Context, c *fetch.Client) (fetch.File, error) { return c.Get(ctx, string(pattern)) })
	}
	date := l.Date
	if date.IsZero() {
		date = time.Now().UTC()
	}
	archives, err := l.Settings.Fetch.Archives()
	for _, archive := range archives {
		wanted = append(wanted, func(ctx context.Context, c *fetch.Client) (fetch.File, error) { return find(ctx, c, archive, date) })
	}
	return wanted, err
}

func find(ctx context.Context, c *fetch.Client, archive settings.Archive, date time.Time) (fetch.File, error) {
	file, err := c.Find(ctx, archive.Archive, date, archive.Steps)
	switch {
	case err == nil, ctx.Err() != nil:
		return file, err
	case archive.Optional:
		return fetch.File{Warning: err.Error() + "; the study goes on without it"}, nil
	case !isCausedByFile(err):
		return file, err
	case archive.Monthly():
		return file, fmt.Errorf("%w; see fetch.months_back", err)
	}
	return file, fmt.Errorf("%w; see fetch.days_back", err)
}

func isCausedByFile(err error) bool {
	return errors.Is(err, fetch.ErrNotFound) || errors.Is(err, fetch.ErrBadContent) || errors.Is(err, fetch.ErrTooLarge)
}

func (l *Loader) client() (*fetch.Client, error) {
	s := l.Settings.Fetch
	cache := string(s.Cache)
	if cache == "" {
		dir, err := os.UserCacheDir()
		if err != nil {
			return nil, settings.Errorf("fetch.cache", "name a folder for downloads, since %w", err)
		}
		cache = filepath.Join(dir, "valleyfree")
	}
	c := fetch.NewClient(cache)
	c.Offline, c.Retries, c.MaxBytes, c.MinShare = s.Offline, s.Retries, s.MaxMegabytes<<20, s.MinShare
	c.Backoff, c.MaxWait, c.Stall, c.Timeout = s.Backoff, s.MaxWait, s.Stall, s.Timeout
	c.Log = l.Reporter.Log
	c.Progress = func(name string, size int64) (func(int64), func()) {
		task := l.Reporter.Start(name, "bytes", size)
		return task.Add, task.Done
	}
	return c, nil
}
