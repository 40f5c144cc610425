package load

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/guard"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// expand returns the files of a local pattern. A stream is first copied to a
// file, since inputs are read more than once.
func (l *Loader) expand(ctx context.Context, pattern settings.Pattern) ([]string, error) {
	if pattern == "-" {
		path, err := l.spool(ctx, "stdin", "standard input", l.Stdin)
		return []string{path}, err
	}
	paths, err := Expand(pattern)
	for i := 0; i < len(paths) && err == nil; i++ {
		paths[i], err = l.regular(ctx, paths[i])
	}
	return paths, err
}

// regular returns path if it is a regular file, and else the path of a copy.
func (l *Loader) regular(ctx context.Context, path string) (string, error) {
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
		return path, Unusable(err)
	}
	stream, err := os.Open(path)
	if err != nil {
		return "", Unusable(err)
	}
	defer stream.Close()
	return l.spool(ctx, filepath.Base(path), path, stream)
}

// spool copies a stream to a temporary file with the given name, and returns the file's path. label is
// how error messages refer to the stream. Using a name twice is an error.
func (l *Loader) spool(ctx context.Context, name, label string, stream io.Reader) (string, error) {
	dir, err := l.scratchDir()
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, name)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return "", settings.Errorf("inputs", "two streams are named %s", name)
	} else if err != nil {
		return "", err
	}
	copied := make(chan error, 1)
	go func() { // a blocked read cannot be cancelled, so on cancellation this goroutine is abandoned
		copied <- guard.Do(func() error {
			_, err := io.Copy(f, stream)
			return err
		})
	}()
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err := cmp.Or(err, f.Close()); err != nil {
		return "", err
	}
	l.streams = append(l.streams, path, label)
	return path, nil
}

// NameStreams rewrites the message of err so that it names the original streams, such as standard
// input, and not their temporary copies. It returns nil for nil.
func (l *Loader) NameStreams(err error) error {
	if err == nil || len(l.streams) == 0 {
		return err
	}
	return rewordedError{err, strings.NewReplacer(l.streams...).Replace(err.Error())}
}

type rewordedError struct {
	cause error
	text  string
}

func (e rewordedError) Error() string { return e.text }
func (e rewordedError) Unwrap() error { return e.cause }
