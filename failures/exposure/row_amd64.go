//go:build !purego

package exposure

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 //nolint:unused // row_amd64.s reads it

// split is [splitGo]. moves must not be empty.
//
//go:noescape
func split(x, held *row, own float64, moves []move)

// carry is [carryGo].
//
//go:noescape
func carry(to, x *row, set uint64, targets *targetRows) (count, weight float64)
