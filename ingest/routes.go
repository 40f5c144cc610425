package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Family selects routes by the address family of their prefix. A path without a prefix belongs to
// every family.
type Family string

// The families. The zero value means BothFamilies.
const (
	BothFamilies Family = "both"
	IPv4         Family = "ipv4"
	IPv6         Family = "ipv6"
)

// DefaultMaxSkipped is the share of a file's records that may be bad, unless
// [Options] say otherwise.
const DefaultMaxSkipped = 0.01

// ErrBadRecords reports a file whose share of bad records exceeds [Options.MaxSkipped].
var ErrBadRecords = errors.New("too many bad records")

// Options say how routes are read and cleaned. The zero value is the default.
type Options struct {
	// AllowTruncated accepts a truncated file, and reads all its complete records.
	AllowTruncated bool
	// MaxSkipped is the share of a file's records that may be bad. A record that loses only some of
	// its entries counts as that fraction of a record. Zero means DefaultMaxSkipped, and a negative
	// share allows no bad record.
	MaxSkipped float64
	Family     Family
	// KeepPrivate keeps paths with private and reserved ASes, except for the numbers that never
	// identify a network: 0, 23456, 65535 and 4294967295.
	KeepPrivate bool
	// RouteServers are removed from paths, so that the ASes on both sides of one become neighbours.
	RouteServers []topology.ASN
	// IBGPPeers are peers of the collector that feed it over iBGP, and so leave their
	// own AS out of their paths. Cleaning puts it in front.
	IBGPPeers []topology.ASN
	// If Origins is set, [ReadPaths] adds to it the origin of each prefix in the table dumps. A
	// truncated dump adds nothing, because it covers only the lowest addresses.
	Origins *about.Origins
	// KeepPrefixes makes [ReadPaths] record the prefix of each route, for
	// [Paths.ByPrefix]. That takes up to four bytes per route of a table dump, and
	// eight per route of an update.
	KeepPrefixes bool
	// Workers is the number of files that are read at once; with twice as many workers as
	// files, each file gets two. Zero means one for each CPU.
	Workers int
	// Progress, if set, is called with the number of bytes read from disk since its last call. It must
	// be safe for concurrent use.
	Progress func(bytes int64)
}

// A Report counts the records and routes of one file. The keys of its maps are causes.
type Report struct {
	Name string
	Kind Kind
	mrt.Counts
	// Routes counts the routes of the good records, before any is dropped.
	Routes int
	// Dropped counts the routes that were left out, each under one cause.
	Dropped map[string]int
	// Cleaned counts the kept routes whose path was changed, each under every cause that applies.
	Cleaned map[string]int
	// Truncated is set if the file is cut short.
	Truncated bool
	// AbsentPeers lists, in order, the peers whose AS is not the first on most of their
	// paths, as with an iBGP feed. Only [ReadPaths] sets it, and it leaves out the
	// route servers and iBGP peers of the [Options].
	AbsentPeers []topology.ASN
}

// EachRoute calls visit with each route of the family o.Family, without cleaning it. The route is
// valid only during the call. An error from visit or ctx stops the reading.
//
// For a truncated file, EachRoute visits the good routes and then returns an error that matches
// [io.ErrUnexpectedEOF]. For a file with too many bad records, the error matches [ErrBadRecords]. The
// options for cleaning, and Workers, have no effect.
func (f *File) EachRoute(ctx context.Context, o Options, visit func(*mrt.Route) error) (Report, error) {
	return f.scan(ctx, o, false, func(s *mrt.Scanner) error { return visit(s.Route()) })
}

// EachDetailedRoute is like [File.EachRoute], but also passes each route's details, and also visits
// withdrawals. The report counts withdrawals as routes.
func (f *File) EachDetailedRoute(ctx context.Context, o Options, visit func(*mrt.Route, *mrt.Details) error) (Report, error) {
	return f.scan(ctx, o, true, func(s *mrt.Scanner) error { return visit(s.Route(), s.Details()) })
}

func (f *File) scan(ctx context.Context, o Options, detailed bool, visit func(*mrt.Scanner) error) (Report, error) {
	report := Report{Name: f.Name, Kind: f.Kind, Dropped: map[string]int{}, Cleaned: map[string]int{}}
	if !slices.Contains([]Family{"", BothFamilies, IPv4, IPv6}, o.Family) {
		return report, fmt.Errorf("the family is %q, but must be %s, %s or %s", o.Family, BothFamilies, IPv4, IPv6)
	}
	input := &monitor{ctx: ctx, file: f, progress: o.Progress}
	scanner, err := newScanner(input, f)
	if err != nil {
		return report, err
	}
	if detailed {
		scanner.ReadDetails()
	}
	no4, no6 := o.Family == IPv6, o.Family == IPv4
	for err == nil && scanner.Scan() {
		report.Routes++
		if address := scanner.Route().Prefix.Addr(); no4 && address.Is4() || no6 && address.Is6() {
			report.Dropped["other address family"]++
			continue
		}
		err = visit(scanner)
	}
	report.Counts = scanner.Counts()
	err = cmp.Or(err, ctx.Err(), scanner.Err())
	if errors.Is(err, io.ErrUnexpectedEOF) {
		report.Truncated = true
		if !o.AllowTruncated {
			return report, fmt.Errorf("%w, after %d whole records", err, report.Records)
		}
	} else if err != nil {
		return report, err
	}
	return report, report.checkSkipped(max(0, cmp.Or(o.MaxSkipped, DefaultMaxSkipped)))
}

func newScanner(r io.Reader, f *File) (*mrt.Scanner, error) {
	if scanner := f.Kind.declaration().scanner; scanner != nil {
		return scanner(r, f.Name), nil
	}
	if f.Kind == Cones {
		return nil, fmt.Errorf("%s: the file holds customer cones, as CAIDA's ppdc-ases does, and not routes", f.Name)
	}
	return nil, fmt.Errorf("%s: the file is of the kind %q, which has no routes", f.Name, f.Kind)
}

func (r *Report) checkSkipped(allowed float64) error {
	var causes []string
	skipped := 0
	for _, cause := range slices.Sorted(maps.Keys(r.Skipped)) {
		skipped += r.Skipped[cause]
		causes = append(causes, fmt.Sprintf("%s: %d", cause, r.Skipped[cause]))
	}
	if skipped == 0 || r.Lost/float64(r.Records) <= allowed {
		return nil
	}
	return fmt.Errorf("%s, %s; %d of %d records are bad (%s): %w for the allowed share of %g",
		r.Name, r.FirstSkipped, skipped, r.Records, strings.Join(causes, ", "), ErrBadRecords, allowed)
}

// A monitor reads a file, reports the progress, and fails once its context has ended.
type monitor struct {
	ctx      context.Context
	file     *File
	progress func(int64)
	reported int64
}

func (m *monitor) Read(p []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.file.Read(p)
	if total := m.file.raw.bytes.Load(); m.progress != nil && total > m.reported {
		m.progress(total - m.reported)
		m.reported = total
	}
	return n, err
}
