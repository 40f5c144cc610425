package infer

import "math"

type number interface{ int | int32 | float32 }

func bit(set bool) float32 {
	if set {
		return 1
	}
	return 0
}

// ratio returns part/whole, or 0 if whole is not positive.
func ratio[P, W number](part P, whole W) float32 {
	if whole <= 0 {
		return 0
	}
	return float32(part) / float32(whole)
}

// logCount approximates log2(1+count)/8, so it maps 0 to 0 and 255 to 1. It is linear between
// powers of two, and is read from the bits of a float, so it is fast and the same on every machine.
func logCount[N number](count N) float32 {
	const one, doubling = 127 << 23, 1 << 23
	return float32(math.Float32bits(1+max(float32(count), 0))-one) / (8 * doubling)
}

func logShare[P, W number](part P, whole W) float32 { return ratio(logCount(part), logCount(whole)) }
