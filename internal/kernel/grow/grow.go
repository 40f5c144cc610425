// Package grow appends to slices that reach hundreds of megabytes.
package grow

// Append is like the built-in append, but always doubles the capacity. The built-in adds only
// a quarter to a large slice, and so copies each element about five times. The unused
// capacity is never written, so it usually takes no physical memory.
func Append[S ~[]E, E any](s S, more ...E) S {
	if need := len(s) + len(more); need > cap(s) {
		s = append(make(S, 0, 2*need), s...)
	}
	return append(s, more...)
}
