// Package guard turns panics into errors. Every goroutine that does a run's work
// uses it, so that a bug still ends the run with exit code 1, with its metrics
// written and its finished parts kept.
package guard

import (
	"fmt"
	"runtime/debug"
)

// Do calls work and returns its error. If work panics, the error has the cause and the stack.
func Do(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}
