package ingest

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestRepeatedRoutesCountAsIfCleanedAgain(t *testing.T) {
	asn := rapid.SampledFrom([]topology.ASN{1, 2, 3, 2586, 64512}) // the peers 2 and 2586 have the same hash
	segment := rapid.Custom(func(t *rapid.T) mrt.Segment {
		return mrt.Segment{Type: rapid.SampledFrom([]mrt.SegmentType{mrt.Sequence, mrt.Sequence, mrt.Set}).Draw(t, "type"), ASNs: rapid.SliceOfN(asn, 1, 3).Draw(t, "ases")}
	})
	rapid.Check(t, func(t *rapid.T) {
		o := Options{RouteServers: []topology.ASN{3}, IBGPPeers: []topology.ASN{1}}
		paths := rapid.SliceOfN(rapid.SliceOfN(segment, 0, 2), 1, 3).Draw(t, "paths")
		fast, slow, slowSet := &collector{cleaner: newCleaner(o), set: newPathSet()}, newCleaner(o), newPathSet()
		for range 40 {
			route := &mrt.Route{Peer: asn.Draw(t, "peer"), Path: rapid.SampledFrom(paths).Draw(t, "path"), Multicast: rapid.IntRange(0, 9).Draw(t, "multicast") == 9}
			counts := rapid.SampledFrom([]routeCounts{{1, 0}, {0, 1}}).Draw(t, "family")
			outcome, want := slow.clean(route), uint32(0)
			slow.count(route.Peer, outcome, 1)
			if !outcome.dropped {
				want, _ = slowSet.add(slow.path, counts)
			}
			if at, kept, err := fast.add(route, counts); at != want || kept == outcome.dropped || err != nil {
				t.Fatalf("%+v: got %d, %v and %v, want %d and %+v", route, at, kept, err, want, outcome)
			}
		}
		fast.finish(&Report{Cleaned: map[string]int{}, Dropped: map[string]int{}})
		if fast.counts != slow.counts || !reflect.DeepEqual(fast.absences, slow.absences) || !slices.Equal(fast.set.store, slowSet.store) {
			t.Fatalf("got %v, %v and %v, want %v, %v and %v", fast.counts, fast.absences, fast.set.store, slow.counts, slow.absences, slowSet.store)
		}
	})
}

func TestReadingAheadVisitsTheSameRoutes(t *testing.T) {
	var text strings.Builder
	for i := range (routeBatches + 2) * routesPerBatch {
		fmt.Fprintf(&text, "%d 2 {3,%d}\n", 1+i%7, 4+i)
	}
	errFull := errors.New("full")
	read := func(each func(*File, context.Context, Options, func(*mrt.Route) error) (Report, error), most int) (seen []byte, report Report, err error) {
		f, err := NewFile(strings.NewReader(text.String()), "paths")
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		report, err = each(f, t.Context(), Options{}, func(route *mrt.Route) error {
			if seen = route.Path.AppendTo(seen); len(seen) > most {
				return errFull
			}
			return nil
		})
		return seen, report, err
	}
	want, wantReport, _ := read((*File).EachRoute, text.Len())
	if got, report, err := read((*File).eachRouteAhead, text.Len()); err != nil || !slices.Equal(got, want) || !reflect.DeepEqual(report, wantReport) {
		t.Errorf("got %d bytes, %+v and the error %v, want %d bytes and %+v", len(got), report, err, len(want), wantReport)
	}
	if _, _, err := read((*File).eachRouteAhead, 100); !errors.Is(err, errFull) {
		t.Errorf("the visitor's error came back as %v", err)
	}
}
