package mrt_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/valleyfree-project/valleyfree/ingest/mrt"
)

const strayBytes = "stray bytes between records"

// recordOfEachType returns, for each type of record, a function that writes one with the path "7 origin".
var recordOfEachType = map[string]func(origin int) []byte{
	"BGP4MP":        func(origin int) []byte { return update4(net4, path4(7, origin)) },
	"TABLE_DUMP_V2": func(origin int) []byte { return rib(2, net4, entry(0, path4(7, origin))) },
	"TABLE_DUMP": func(origin int) []byte {
		return record(12, 1, zeros(4), oldEntry([]byte{10, 0, 0, 0}, 8, path2(7, origin)))
	},
	"BGP": func(origin int) []byte {
		return record(5, 1, u16(7), zeros(4+2+4), sized(nil), sized(path2(7, origin)), net4)
	},
}

func routesOf(s *mrt.Scanner) (routes []string) {
	for s.Scan() {
		routes = append(routes, s.Route().String())
	}
	return routes
}

// Random bytes, zeros and the start of a record, of every length, are put between whole records.
func TestStrayBytesLoseNoWholeRecord(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for name, write := range recordOfEachType {
		for size := 1; size < len(write(999)); size++ {
			noise := make([]byte, size)
			_, _ = random.Read(noise)
			for _, stray := range [][]byte{noise, zeros(size), write(999)[:size]} {
				dump := peerTable(7)
				var want []string
				for origin := 1; origin <= 8; origin++ {
					if origin == 3 || origin == 6 {
						dump = join(dump, stray)
					}
					dump, want = join(dump, write(origin)), append(want, fmt.Sprint("7|10.0.0.0/8|7 ", origin))
				}
				s := mrt.NewScanner(iotest.HalfReader(bytes.NewReader(dump)), "f")
				if got := routesOf(s); !slices.Equal(got, want) || s.Err() != nil || s.Counts().Lost < 2 {
					t.Fatalf("%s with % x: got %q, %+v, %v", name, stray, got, s.Counts(), s.Err())
				}
			}
		}
	}
}

func TestLongGapCountsAsManyRecords(t *testing.T) {
	one := update2(path2(7))
	s := mrt.NewScanner(bytes.NewReader(join(one, zeros(30*len(one)), bytes.Repeat(one, 69))), "f")
	routes := routesOf(s)
	if c := s.Counts(); len(routes) != 70 || c.Records != 100 || c.Skipped[strayBytes] != 30 || c.Lost != 30 {
		t.Errorf("got %d routes and %+v", len(routes), c)
	}
}

func TestIncompletePeerTableIsNotUsed(t *testing.T) {
	table, entries := peerTable(7), rib(2, net4, entry(0))
	got := story(mrt.NewScanner(bytes.NewReader(join(table[:len(table)-2], entries, entries)), "f"))
	if want := "skipped: no peer table; skipped: " + strayBytes; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// FuzzStrayBytes puts any bytes between two runs of updates. Every update must
// still be read, unless the scanner reports a loss.
func FuzzStrayBytes(f *testing.F) {
	for _, write := range recordOfEachType {
		f.Add(write(9)[:10])
		f.Add(join(zeros(5), write(9)[:20]))
	}
	run := bytes.Repeat(update4(net4, path4(7, 1)), 3)
	f.Fuzz(func(t *testing.T, stray []byte) {
		s := mrt.NewScanner(bytes.NewReader(join(run, stray, run)), "f")
		routes := strings.Count(strings.Join(routesOf(s), ";")+";", "|7 1;")
		c := s.Counts()
		if routes < 6 && c.Lost == 0 && s.Err() == nil || c.Lost > float64(c.Records) {
			t.Errorf("got %d of 6 routes, %+v, %v", routes, c, s.Err())
		}
	})
}
