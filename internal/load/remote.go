package load

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest/fetch"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// A downloader gets one file.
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
		if errors.Is(err, fetch.ErrNotFound) || errors.Is(err, fetch.ErrBadContent) || errors.Is(err, fetch.ErrTooLarge) {
			err = Unusable(err)
		}
		if err != nil {
			return nil, err
		}
		if file.Warning != "" {
			l.warn("%s", file.Warning)
		}
		paths = append(paths, file.Path)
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
		steps := l.Settings.Fetch.DaysBack
		if archive.Monthly() {
			steps = l.Settings.Fetch.MonthsBack
		}
		wanted = append(wanted, func(ctx context.Context, c *fetch.Client) (fetch.File, error) {
			return c.Find(ctx, archive, date, steps)
		})
	}
	return wanted, err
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
	c.Offline, c.Retries, c.MaxBytes = s.Offline, s.Retries, s.MaxMegabytes<<20
	c.Backoff, c.MaxWait, c.Stall, c.Timeout = s.Backoff, s.MaxWait, s.Stall, s.Timeout
	c.Log = l.Reporter.Log
	c.Progress = func(name string, size int64) (func(int64), func()) {
		task := l.Reporter.Start(name, "bytes", size)
		return task.Add, task.Done
	}
	return c, nil
}
