package load

import (
	"context"
	"errors"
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

// download fetches the study's URLs, and its archive files for l.Date, and
// returns their local paths.
func (l *Loader) download(ctx context.Context) ([]string, error) {
	urls, err := l.urls()
	if err != nil {
		return nil, err
	}
	archives, err := l.Settings.Fetch.Archives()
	if err != nil || len(urls)+len(archives) == 0 {
		return nil, err
	}
	client, err := l.client()
	if err != nil {
		return nil, err
	}
	var files []fetch.File
	for _, url := range urls {
		file, err := client.Get(ctx, url)
		if err != nil {
			return nil, downloadError(err)
		}
		files = append(files, file)
	}
	found, err := l.findAll(ctx, client, archives)
	if err != nil {
		return nil, downloadError(err)
	}
	var paths []string
	for _, file := range append(files, found...) {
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

func (l *Loader) urls() ([]string, error) {
	var urls []string
	for _, pattern := range l.Settings.Inputs {
		if !pattern.IsURL() {
			continue
		}
		if _, err := fetch.ParseURL(string(pattern)); err != nil {
			return nil, &settings.Error{Key: "inputs", Err: err}
		}
		urls = append(urls, string(pattern))
	}
	return urls, nil
}

// downloadError words an error of package fetch for the user of a study.
func downloadError(err error) error {
	if isCausedByFile(err) {
		err = Unusable(err)
	}
	return rewordedError{err, clientKeys.Replace(err.Error())}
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
