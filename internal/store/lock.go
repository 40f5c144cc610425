package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// ErrBusy means that another running process is writing to the folder.
var ErrBusy = errors.New("another run is writing to this folder")

// The operating system releases these locks when their process ends for any
// reason, so a lock is never stale. A run that is not sharded holds the run lock
// exclusively. A shard holds the run lock in shared mode, and a lock named after
// the shard. It also holds the gate lock from Open until AdmitShards, so that only
// one shard at a time decides which results to reuse or set aside.
const (
	runLock  = "run.lock"
	gateLock = "gate.lock"
)

// lockFlags opens lock files for writing, which an exclusive lock needs on NFS.
const lockFlags = os.O_CREATE | os.O_RDWR

// lock takes the locks of the named shard, or of an unsharded run if shard is "".
func (f *Folder) lock(ctx context.Context, shard string) (err error) {
	run := f.newLock(runLock)
	if shard == "" {
		f.exclusive = true
		return f.busyUnless(run.TryLock())
	}
	if err := f.busyUnless(f.newLock("shard-" + shard + ".lock").TryLock()); err != nil {
		return err
	}
	f.gate = f.newLock(gateLock)
	if _, err := f.gate.TryLockContext(ctx, 50*time.Millisecond); err != nil {
		return err
	}
	f.exclusive, err = run.TryLock()
	if err != nil {
		return err
	}
	if err := run.Unlock(); err != nil {
		return err
	}
	return f.busyUnless(run.TryRLock())
}

func (f *Folder) newLock(name string) *flock.Flock {
	l := flock.New(f.state(name), flock.SetPermissions(0o666), flock.SetFlag(lockFlags))
	f.locks = append(f.locks, l)
	return l
}

func (f *Folder) busyUnless(locked bool, err error) error {
	if err != nil {
		return fmt.Errorf("locking %s: %w", f.dir, err)
	}
	if !locked {
		return fmt.Errorf("%s: %w; wait for it, or choose another output folder", f.dir, ErrBusy)
	}
	return nil
}

// AdmitShards lets the next shard open the folder. A shard calls it once the
// manifest and the graph's tables are stored, and from then on writes only parts
// and receipts. In a run that is not sharded it does nothing.
func (f *Folder) AdmitShards() error {
	if f.gate == nil {
		return nil
	}
	f.exclusive = false
	return f.gate.Unlock()
}
