// Package nightly supports unattended runs. It parses ranges of days, manages a series
// (a folder with one subfolder per day), and writes metrics for Prometheus.
package nightly

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
)

// maxDays is the most days that a range may have. A longer range is assumed to be a typing mistake.
const maxDays = 20_000

// ParseDays reads a day or a range FIRST..LAST, and returns its days in order.
// A day is YYYY-MM-DD, today or yesterday, in UTC. A range that ends in "/month"
// steps by months, and one that ends in "/N" by N days.
func ParseDays(text string, now time.Time) ([]time.Time, error) {
	span, stride, stepped := strings.Cut(text, "/")
	from, to, isRange := strings.Cut(span, "..")
	if !isRange {
		to = from
	}
	first, errFirst := parseDay(from, now)
	last, errLast := parseDay(to, now)
	if errFirst != nil || errLast != nil {
		return nil, fmt.Errorf("%q is neither a day, as YYYY-MM-DD, nor a range, as YYYY-MM-DD..YYYY-MM-DD", text)
	}
	if last.Before(first) {
		return nil, fmt.Errorf("the range %q ends before it starts", text)
	}
	months, days := 0, 1
	if stride == "month" {
		months, days = 1, 0
		if first.Day() > 28 {
			return nil, fmt.Errorf("the range %q steps by months, so it must start on a day that every month has", text)
		}
	} else if stepped {
		var err error
		days, err = strconv.Atoi(stride)
		if err != nil || days < 1 || days > maxDays {
			return nil, fmt.Errorf("the step of %q must be a number of days or the word month", text)
		}
	}
	var all []time.Time
	for day := first; !day.After(last); day = day.AddDate(0, months, days) {
		all = append(all, day)
		if len(all) > maxDays {
			return nil, fmt.Errorf("the range %q has more than %d days", text, maxDays)
		}
	}
	return all, nil
}

func parseDay(text string, now time.Time) (time.Time, error) {
	today := now.UTC().Truncate(24 * time.Hour)
	switch text {
	case "today":
		return today, nil
	case "yesterday":
		return today.AddDate(0, 0, -1), nil
	default:
		return time.Parse(time.DateOnly, text)
	}
}

// folderPrefix is in the Hive style, which DuckDB, polars and Arrow read as a column.
const folderPrefix = "date="

// Folder returns the folder of a day in a series.
func Folder(series string, day time.Time) string {
	return filepath.Join(series, folderPrefix+day.Format(time.DateOnly))
}

// MarkLatest points the series' symbolic link "latest" at a day, unless it already points at
// a later day that still exists. The link is replaced atomically.
func MarkLatest(series string, day time.Time) error {
	link, target := filepath.Join(series, "latest"), Folder("", day)
	current, err := os.Readlink(link)
	if err != nil && !errors.Is(err, fs.ErrNotExist) || err == nil && !strings.HasPrefix(current, folderPrefix) {
		return fmt.Errorf("%s must be the link to the newest run, but something else has that name; move it", link)
	}
	if _, err := os.Stat(link); err == nil && current >= target {
		return nil
	}
	staged := filepath.Join(series, ".latest-"+rand.Text())
	if err := os.Symlink(target, staged); err != nil {
		return err
	}
	return atomicfile.Move(staged, link)
}
