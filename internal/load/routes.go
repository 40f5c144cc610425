package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// RouteOptions converts a study's ingest keys to the options of package ingest.
func RouteOptions(s settings.Ingest) ingest.Options {
	o := ingest.Options{
		AllowTruncated: s.AllowTruncated, MaxSkipped: s.MaxSkipped, Family: ingest.Family(s.Family),
		KeepPrivate: s.KeepPrivate, RouteServers: s.RouteServers, IBGPPeers: s.IBGPPeers,
	}
	if o.MaxSkipped == 0 {
		o.MaxSkipped = -1 // allow no bad record; in ingest.Options, zero selects the default
	}
	return o
}

// UnusableDump is like [Unusable] for an error from reading routes. If a study key would allow the
// file to be read, it adds that advice to the message.
func UnusableDump(err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = fmt.Errorf("%w; set ingest.allow_truncated to use the records that are whole", err)
	case errors.Is(err, ingest.ErrBadRecords):
		err = fmt.Errorf("%w; raise ingest.max_skipped to allow more", err)
	}
	return Unusable(err)
}

// readRoutes returns the distinct cleaned paths of the dumps, and stores each dump's counts in
// r.Counts. If origins is not nil, the origins of the prefixes in table dumps are added to it.
func (l *Loader) readRoutes(ctx context.Context, inputs []Input, servers []topology.ASN, origins *about.Origins, r *Result) (*ingest.Paths, error) {
	listed, err := readRouteServers(ctx, OfKind(inputs, ingest.ASNList), r)
	if err != nil {
		return nil, err
	}
	dumps := slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return !in.Kind.HasRoutes() })
	var files []string
	var size int64
	for _, in := range dumps {
		files, size = append(files, in.Path), size+in.Bytes
	}
	task := l.Reporter.Start("reading dumps", "bytes", size)
	defer task.Done()
	o := RouteOptions(l.Settings.Ingest)
	o.RouteServers, o.Workers, o.Progress = slices.Concat(o.RouteServers, servers, listed), l.Workers, task.Add
	o.Origins, o.KeepPrefixes = origins, true
	paths, reports, err := ingest.ReadPaths(ctx, files, o)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, UnusableDump(err)
	}
	for i, report := range reports {
		r.Counts[dumps[i].Name] = countsOf(report)
	}
	l.warnOfAbsentPeers(reports)
	return paths, nil
}

// warnOfAbsentPeers warns about the collectors' peers that are missing from their own paths.
func (l *Loader) warnOfAbsentPeers(reports []ingest.Report) {
	var peers []topology.ASN
	for _, report := range reports {
		peers = append(peers, report.AbsentPeers...)
	}
	if len(peers) == 0 {
		return
	}
	slices.Sort(peers)
	l.warn("The paths from %s do not start with that AS, so the graph lacks the links to its neighbours. "+
		"If it is an iBGP feed, list it in ingest.ibgp_peers to put it in front of its paths. If it is a route server, list it in ingest.route_servers.",
		words.List(slices.Compact(peers), 30, func(asn topology.ASN) string { return fmt.Sprint("AS ", asn) }))
}

func readRouteServers(ctx context.Context, lists []Input, r *Result) ([]topology.ASN, error) {
	var servers []topology.ASN
	for _, in := range lists {
		err := in.Read(ctx, func(f *ingest.File) error {
			asns, err := registry.ReadASNs(f, f.Name)
			servers = append(servers, asns...)
			r.Counts[in.Name] = Counts{Records: int64(len(asns))}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return servers, nil
}

func countsOf(report ingest.Report) Counts {
	c := Counts{Records: int64(report.Records), Routes: int64(report.Routes), Truncated: report.Truncated}
	for _, n := range report.Skipped {
		c.Skipped += int64(n)
	}
	byAction := map[string]map[string]int{
		"skipped": report.Skipped, "tolerated": report.Tolerated, "dropped": report.Dropped, "changed": report.Cleaned,
	}
	for _, action := range slices.Sorted(maps.Keys(byAction)) {
		for _, cause := range slices.Sorted(maps.Keys(byAction[action])) {
			c.Causes = append(c.Causes, Cause{Action: action, Cause: cause, Count: int64(byAction[action][cause])})
		}
	}
	return c
}
