// Package sparse encodes partial sums, most of which are zero, so that one process can
// compute them and another can add them up. Numbers keep every bit. The encoding does
// not describe itself, so a reader must make the same calls as the writer did.
package sparse

import (
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"math/bits"
)

// A Writer appends to Data.
type Writer struct{ Data []byte }

// Int writes a number that is not negative.
func (w *Writer) Int(n int) { w.Data = binary.AppendUvarint(w.Data, uint64(n)) }

// Float writes its arguments. Reversing the bytes makes zero and other whole numbers short.
func (w *Writer) Float(xs ...float64) {
	for _, x := range xs {
		w.Data = binary.AppendUvarint(w.Data, bits.ReverseBytes64(math.Float64bits(x)))
	}
}

// Element begins the element of a list that has the given index, and writes its first values.
func (w *Writer) Element(index int, xs ...float64) {
	w.Int(index + 1)
	w.Float(xs...)
}

// End ends a list of elements.
func (w *Writer) End() { w.Int(0) }

// Drain writes the nonzero values of sums as a list, and clears them.
func (w *Writer) Drain(sums []float64) {
	for i, x := range sums {
		if x != 0 {
			w.Element(i, x)
		}
	}
	w.End()
	clear(sums)
}

// A Reader reads what a [Writer] wrote. After an error it returns only zeros and empty lists.
type Reader struct {
	data []byte
	bad  bool
}

// NewReader returns a reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

func (r *Reader) next(most uint64) uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 || n > most {
		r.data, r.bad = nil, true
		return 0
	}
	r.data = r.data[size:]
	return n
}

// Int reads a number from 0 to most.
func (r *Reader) Int(most int) int { return int(r.next(uint64(most))) }

// Float reads one number.
func (r *Reader) Float() float64 {
	return math.Float64frombits(bits.ReverseBytes64(r.next(math.MaxUint64)))
}

// Elements yields the index of each element of a list, which is below length. The caller
// reads the element's values.
func (r *Reader) Elements(length int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := r.Int(length); n > 0 && yield(n-1); {
			n = r.Int(length)
		}
	}
}

// AddTo adds a list from [Writer.Drain] to sums.
func (r *Reader) AddTo(sums []float64) {
	for i := range r.Elements(len(sums)) {
		sums[i] += r.Float()
	}
}

// Close returns an error unless the calls so far have read exactly all the data.
func (r *Reader) Close() error {
	if r.bad || len(r.data) > 0 {
		return errors.New("the partial sums are damaged, or belong to another computation")
	}
	return nil
}
