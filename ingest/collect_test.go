package ingest

import (
	"reflect"
	"slices"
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
