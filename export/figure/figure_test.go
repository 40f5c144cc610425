package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func ExampleDistribution() {
	for _, p := range Distribution("hops", []float64{3, 2, 3, 5, math.NaN()}).Points {
		fmt.Println(p.X, p.Y)
	}
	// Output:
	// 2 0.25
	// 3 0.75
	// 5 1
}

// texts returns the texts of a figure's SVG, which must be well-formed.
func texts(t *testing.T, f Figure) []string {
	t.Helper()
	var svg bytes.Buffer
	if err := f.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg.Bytes(), []byte("NaN")) || bytes.Contains(svg.Bytes(), []byte("Inf")) {
		t.Errorf("%s has a coordinate that is not a number", f.Name)
	}
	var found []string
	for in := xml.NewDecoder(&svg); ; {
		token, err := in.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			found = append(found, string(text))
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name = `<script>&"'.txt`
	f := Figure{
		Kind: Bars, Title: "t" + name, Note: "n" + name, Y: Axis{Label: "y\x00é"}, Categories: []string{"=1+1", name},
		Series: []Series{{Name: "s" + name, Points: []Point{{X: 0, Y: 2, Low: 1, High: 3}}}},
	}
	got := texts(t, f)
	for _, want := range []string{"t" + name, "n" + name, "s" + name, name, "=1+1", "y?é"} {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among the texts %q", want, got)
		}
	}
	var pdf bytes.Buffer
	if err := f.WritePDF(&pdf); err != nil || !bytes.HasPrefix(pdf.Bytes(), []byte("%PDF")) {
		t.Errorf("no PDF (error %v)", err)
	}
}

func TestTicks(t *testing.T) {
	const day = 24 * 60 * 60
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{Axis{}, []float64{0.02, 0.97}, "0 0.2 0.4 0.6 0.8 1"},
		{Axis{}, []float64{2, 4}, "2 3 4"},
		{Axis{}, []float64{0, 25000}, "0 5k 10k 15k 20k 25k"},
		{Axis{}, []float64{0}, "0 1"},
		{Axis{}, []float64{7}, "6 7 8"},
		{Axis{Log: true}, []float64{0, 3, 2000}, "0 1 10 100 1k 10k"},
		{Axis{Log: true}, []float64{0.05, 1}, "0.01 0.1 1"},
		{Axis{Log: true}, []float64{0}, "0 1"},
		{Axis{Log: true}, []float64{1}, "1 10"},
		{Axis{Date: true}, []float64{0, day}, "1970-01-01 1970-01-02"},
		{Axis{Date: true}, []float64{0, 9 * day}, "1970-01-01 1970-01-03 1970-01-06 1970-01-08 1970-01-10"},
	} {
		got := texts(t, Figure{Name: c.want, X: c.axis, Series: []Series{Distribution("", c.values)}})
		if want := c.want + " 0 0.2 0.4 0.6 0.8 1"; strings.Join(got, " ") != want {
			t.Errorf("%v: ticks %v, want %s", c.values, got, want)
		}
	}
}

func TestLargeCDFStaysSmall(t *testing.T) {
	values := make([]float64, 100_000)
	for i := range values {
		values[i] = math.Sqrt(float64(i))
	}
	var svg bytes.Buffer
	if err := (Figure{Series: []Series{Distribution("", values)}}).WriteSVG(&svg); err != nil || svg.Len() > 60_000 {
		t.Errorf("%d bytes, error %v", svg.Len(), err)
	}
	if err := (Figure{Series: []Series{{Points: []Point{{Y: math.NaN()}}}}}).WriteSVG(&svg); err == nil {
		t.Error("a figure without points was drawn")
	}
}

func TestLongNamesAreElided(t *testing.T) {
	for _, filler := range []string{"x", "word "} {
		name := "first" + strings.Repeat(filler, 300) + "last"
		f := Figure{Title: name, Kind: Bars, Categories: []string{name, "b"}, Series: []Series{{Name: name, Points: []Point{{X: 0, Y: 1}}}}}
		all := strings.Join(texts(t, f), "\n")
		if strings.Count(all, "first") != 3 || strings.Count(all, "last") != 3 || strings.Count(all, "…") < 3 || len(all) > 450 {
			t.Errorf("the texts are %q", all)
		}
	}
}
