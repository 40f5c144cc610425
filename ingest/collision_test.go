package ingest

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Two paths with the same hash must be counted separately. A day of real paths has thousands of such
// pairs.
func TestPathsOfOneHashStayApart(t *testing.T) {
	seen := make(map[uint32][]topology.ASN)
	for n := topology.ASN(0); ; n++ {
		path := []topology.ASN{1 + n%1000, 1 + n/1000, 7}
		twin, collides := seen[hashPath(path)]
		if !collides {
			seen[hashPath(path)] = path
			continue
		}
		s := newPathSet()
		for _, p := range [][]topology.ASN{path, twin, path} {
			if _, err := s.add(p, routeCounts{1}); err != nil {
				t.Fatal(err)
			}
		}
		if s.size != 2 {
			t.Errorf("%v and %v are %d paths", path, twin, s.size)
		}
		return
	}
}
