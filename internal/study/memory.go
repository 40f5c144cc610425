package study

import (
	"os"
	"runtime/debug"
)

// routesGCPercent is the garbage collector's target while a run holds the paths of dumps.
// They take up to a gigabyte, which the default target would let garbage double. They
// have no pointers, so collecting more often costs little.
const routesGCPercent = 50

// saveMemory makes the garbage collector run more often, and returns a function that undoes
// that. It does nothing if the user has configured the collector.
func saveMemory() (undo func()) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(routesGCPercent)
	return func() { debug.SetGCPercent(before) }
}
