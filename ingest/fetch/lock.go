package fetch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lock waits for the slot's file lock. The operating system releases the lock if the process dies.
func (s slot) lock(ctx context.Context) (*flock.Flock, error) {
	if err := os.MkdirAll(filepath.Dir(s.dir), 0o777); err != nil {
		return nil, err
	}
	for {
		if lock, err := s.tryLock(); lock != nil || err != nil {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
	}
}

// tryLock takes the slot's lock without waiting. It returns nil if the lock is already held.
func (s slot) tryLock() (*flock.Flock, error) {
	// On NFS an exclusive lock needs a file that is open for writing; see flock(2).
	lock := flock.New(s.lockPath(), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	locked, err := lock.TryLock()
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) { // another user's file, or a read-only cache
		lock = flock.New(s.lockPath())
		locked, err = lock.TryLock()
	}
	if !locked {
		return nil, err
	}
	// Prune may have removed the file between our opening it and locking it.
	held, errHeld := lock.Stat()
	named, errNamed := os.Stat(s.lockPath())
	if errHeld != nil || errNamed != nil || !os.SameFile(held, named) {
		return nil, lock.Close()
	}
	return lock, nil
}
