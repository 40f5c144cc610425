package sparse

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func TestSumsKeepEveryBit(t *testing.T) {
	graphtest.Check(t, func(t *rapid.T) {
		want := rapid.SliceOf(rapid.OneOf(rapid.Just(0.0), rapid.Float64())).Draw(t, "sums")
		var w Writer
		drained := slices.Clone(want)
		w.Drain(drained)
		got, r := make([]float64, len(want)), NewReader(w.Data)
		if !slices.Equal(drained, got) {
			t.Errorf("Drain left %v", drained)
		}
		r.AddTo(got)
		if err := r.Close(); err != nil || !slices.Equal(got, want) {
			t.Errorf("read %v with the error %v", got, err)
		}
		for _, data := range [][]byte{w.Data[:len(w.Data)-1], append(w.Data, 0)} {
			r = NewReader(data)
			if r.AddTo(got); r.Close() == nil {
				t.Errorf("%d bytes are accepted in place of %d", len(data), len(w.Data))
			}
		}
	})
}

func FuzzReader(f *testing.F) {
	f.Add([]byte{1, 0xbf, 0xe0, 0x03, 0}, uint8(1))
	f.Add([]byte{2, 0, 0}, uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, length uint8) {
		r := NewReader(data)
		for i := range r.Elements(int(length)) {
			if r.Float(); i < 0 || i >= int(length) {
				t.Fatalf("the index %d is outside a list of %d", i, length)
			}
		}
	})
}
