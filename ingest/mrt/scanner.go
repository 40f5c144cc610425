// Package mrt streams the routes of BGP dumps: MRT files (RFC 6396, with
// ADD-PATH of RFC 8050 and the four-byte ASes of RFC 6793), the text that
// bgpdump, bgpreader and bgpkit-parser make of them, the tables that routers
// print, CAIDA's all-paths files, and plain lists of AS paths.
//
// By default it reads only the peer, the prefix and the path of IPv4 and IPv6 routes,
// and allocates nothing once its buffers have grown to the largest record.
// [Scanner.ReadDetails] adds withdrawals, times, peer addresses, origins and communities.
package mrt

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// The limits past which input is refused.
const (
	// MaxRecord is the maximum size of a record in bytes. A header that claims a larger size is
	// treated as stray bytes.
	MaxRecord = 16 << 20
	// MaxPath is the maximum number of ASes on a path, including prepending. A record with a longer
	// path is skipped.
	MaxPath = 4096
)

// Counts holds a Scanner's statistics so far.
type Counts struct {
	// Records counts the complete records, or the lines of text, including skipped ones. A run of
	// stray bytes counts as one skipped record. At the end of the scan, longer runs are counted as the
	// number of average records that would fill them.
	Records int
	// Skipped counts the bad records by cause. A bad record yields no routes, with one exception: if
	// only some entries of a table record are bad and its lengths are consistent, the other entries
	// are kept.
	Skipped map[string]int
	// Lost is the number of records lost, where a record that lost only some of its entries counts as
	// that fraction.
	Lost float64
	// FirstSkipped gives the place and cause of the first bad record.
	FirstSkipped string
	// Tolerated counts, by cause, the records that deviate from the standard but were read anyway.
	Tolerated map[string]int
}

// A flaw is an error that makes the Scanner skip one record and continue.
type flaw string

func (f flaw) Error() string { return string(f) }

const (
	errType        flaw = "unknown record type"
	errLength      flaw = "lengths disagree"
	errFamily      flaw = "unknown address family"
	errPrefix      flaw = "malformed prefix"
	errWithdrawals flaw = "malformed withdrawals"
	errAttributes  flaw = "malformed attributes"
	errPath        flaw = "malformed AS path"
	errLongPath    flaw = "AS path over the length limit"
	errNoPeers     flaw = "no peer table"
	errPeerIndex   flaw = "peer index beyond the peer table"
	errMarker      flaw = "no BGP marker"
	errLine        flaw = "malformed line"
	errStray       flaw = "stray bytes between records"
)

// The deviations from the standard that are tolerated: the keys of Counts.Tolerated.
const (
	oddAddPath     = "ADD-PATH under a plain subtype"
	oddShortLength = "record length 4 bytes short"
	oddLastPrefix  = "incomplete last prefix left out"
	oddAS4Path     = "malformed AS4_PATH ignored"
	oddFamily      = "routes other than plain IP left out"
	oddNoRoute     = "damaged record that can hold no route"
)

// A format reads records.
type format interface {
	// next reads one record into b. It returns a flaw for a record that is to
	// be skipped, and io.EOF at the end.
	next(b *batch) error
	// position says where the last record starts.
	position() string
}

// A Scanner reads routes one by one. It is not safe for concurrent use.
type Scanner struct {
	format format
	batch  batch
	next   int // the index in batch.routes of the next route
	counts Counts
	err    error
}

func newScanner(f format) *Scanner {
	return &Scanner{format: f, counts: Counts{Skipped: map[string]int{}, Tolerated: map[string]int{}}}
}

// Scan moves to the next route and reports whether there is one.
func (s *Scanner) Scan() bool {
	for s.next == len(s.batch.routes) {
		if s.err != nil {
			return false
		}
		s.readRecord()
	}
	s.next++
	return true
}

func (s *Scanner) readRecord() {
	s.batch.reset()
	s.next, s.batch.current = 0, Details{}
	err := s.format.next(&s.batch)
	if err == nil {
		s.counts.Records++
		for _, oddity := range s.batch.oddities {
			s.counts.Tolerated[oddity]++
		}
		if bad := s.batch.badEntries; bad > 0 {
			s.countBad(s.batch.entryFlaw, float64(bad)/float64(bad+len(s.batch.routes)))
		}
		return
	}
	s.batch.reset()
	cause, skip := err.(flaw) //nolint:errorlint // a flaw is never wrapped, and errors.As allocates
	if !skip {
		s.err = err
		if binary, ok := s.format.(*records); ok {
			binary.countLongGaps(&s.counts)
		}
		return
	}
	s.counts.Records++
	s.countBad(cause, 1)
}

func (s *Scanner) countBad(cause error, share float64) {
	s.counts.Skipped[cause.Error()]++
	s.counts.Lost += share
	if s.counts.FirstSkipped == "" {
		s.counts.FirstSkipped = fmt.Sprintf("%s: %s", s.format.position(), cause)
	}
}

// Route returns the current route. It and its path are valid until the next
// call of Scan, and must not be changed.
func (s *Scanner) Route() *Route { return &s.batch.routes[s.next-1] }

// Counts returns the counts so far. Its maps change as the scan goes on.
func (s *Scanner) Counts() Counts { return s.counts }

// Err returns the error that ended the scan, with the file's name and the position. If the input is
// truncated, the error matches [io.ErrUnexpectedEOF], and the routes of every complete record have
// been returned.
func (s *Scanner) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// A batch holds the routes of one record until the whole record has been parsed, so that they can be
// discarded if the record is bad.
type batch struct {
	routes   []Route
	segments []Segment
	asns     []topology.ASN
	oddities []string

	detailed    bool      // set by Scanner.ReadDetails; the next three fields are used only then
	details     []Details // one for each route
	current     Details   // the details of the routes that are added next
	communities []uint32

	badEntries int   // the number of skipped entries in a table record
	entryFlaw  error // why the first of those entries was skipped
}

func (b *batch) reset() {
	b.routes, b.segments, b.asns, b.oddities = b.routes[:0], b.segments[:0], b.asns[:0], b.oddities[:0]
	b.details, b.communities = b.details[:0], b.communities[:0]
	b.badEntries = 0
}

func (b *batch) add(route Route) {
	b.routes = append(b.routes, route)
	if b.detailed {
		b.details = append(b.details, b.current)
	}
}

// skipEntry skips one entry of a table record. Each entry has its own length field, so the other
// entries can still be read.
func (b *batch) skipEntry(cause error) {
	if b.badEntries == 0 {
		b.entryFlaw = cause
	}
	b.badEntries++
}

func (b *batch) tolerate(oddity string) {
	if !slices.Contains(b.oddities, oddity) {
		b.oddities = append(b.oddities, oddity)
	}
}

// endSegment appends a segment that holds b.asns[first:], unless that is empty.
func (b *batch) endSegment(t SegmentType, first int) {
	if first < len(b.asns) {
		b.segments = append(b.segments, Segment{t, b.asns[first:]})
	}
}
