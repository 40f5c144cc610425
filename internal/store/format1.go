package store

// This file converts the manifests of format 1, so that the rest of the code sees
// only the current format. The conversion happens in memory when a folder is
// opened, and reaches the disk only when a run next writes the manifest.

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// format1Results lists the results that a folder of format 1 can hold. In the one
// release that wrote format 1, every analysis had version 1.
var format1Results = []struct{ name, tables string }{
	{Topology, "inputs cleaning paths graph ases links broken_cycles inference"},
	{"bgp", "bgp bgp_routes"},
	{"dtia", "dtia dtia_tables"},
	{"stamp", "stamp stamp_routes"},
	{"disjoint", "disjoint disjoint_pairs disjoint_tables"},
	{"regions", "regions partition region_links dtia_regions region_paths bgp_multipath"},
	{"failures", "link_failures as_failures set_failures"},
	{"convergence", "convergence"},
	{"repair", "repair repair_timeline router_domains router_links router_matrices router_tables"},
	{"healing", "healing"},
	{Report, "summary cdf"},
}

// format1GraphWarning is the start of that release's only warning about the graph.
const format1GraphWarning = "The AS graph comes from router maps"

// resultsOfFormat1 reconstructs [Manifest.Results], which format 1 did not have.
// It cannot fill in [Spec.Graph]; see [Folder.migrateFormat1].
//
// Format 1 did not record which receipts belong to the manifest. A run wrote the
// manifest, then removed all receipts of other settings, and only then wrote its
// own. So the receipts belong to the manifest if the run ended, or if any receipt
// is newer than the manifest.
func resultsOfFormat1(dir string, m *Manifest) []Result {
	receipts, _ := readReceipts(dir) // a reader can do without them, and Open reports the error
	receiptsBelong := !m.Finished.IsZero() || anyNewer(receipts, filepath.Join(dir, manifestName))
	var results []Result
	for _, known := range format1Results {
		r := Result{
			Spec: Spec{Name: known.name, Version: 1}, Tables: strings.Fields(known.tables), CodeVersions: []string{m.CodeVersion},
			Seconds: m.Timings[known.name], Whole: slices.Contains(m.Analyses, known.name),
		}
		i := slices.IndexFunc(receipts, func(found receipt) bool { return found.Analysis == r.Name })
		switch {
		case r.Name == Report:
			r.Version, r.Whole = 0, !m.Finished.IsZero()
		case i >= 0 && receiptsBelong && (!r.Whole || slices.Contains(m.Files, receipts[i].Files[0])):
			r.Key = receipts[i].Key
		case r.Whole:
			r.Key = m.Study
		default:
			continue
		}
		if r.Whole {
			r.Finished = m.Finished
		}
		if r.Name == Topology {
			r.Warnings = slices.DeleteFunc(slices.Clone(m.Warnings), func(w string) bool { return !strings.HasPrefix(w, format1GraphWarning) })
		}
		results = append(results, r)
	}
	return results
}

func anyNewer(receipts []receipt, file string) bool {
	info, err := os.Stat(file)
	return err == nil && slices.ContainsFunc(receipts, func(r receipt) bool { return r.written.After(info.ModTime()) })
}

// migrateFormat1 gives the live results the hash of their graph, and converts the
// folder's manifest to the current format. If the graph's tables are incomplete
// or damaged, the results get no hash, and so the next run sets them aside.
func (f *Folder) migrateFormat1() {
	entries := withManifest(f.live)
	i := slices.IndexFunc(entries, func(e *Entry) bool { return e.result.Name == Topology && e.Whole() })
	if i >= 0 && f.options.HashGraph != nil {
		hash := f.options.HashGraph(entries[i])
		for _, e := range entries {
			if !e.isReport() {
				e.result.Graph = hash
			}
		}
	}
	f.manifest = f.manifest.withResults(entries)
}
