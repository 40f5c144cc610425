//go:build !amd64 || purego

package exposure

func split(x, held *row, own float64, moves []move) { splitGo(x, held, own, moves) }

func carry(to, x *row, set uint64, targets *targetRows) (count, weight float64) {
	return carryGo(to, x, set, targets)
}
