package regions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/registry"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/regions"
	"github.com/valleyfree-project/valleyfree/topology"
)

// PartitionKeys are the settings that the study's partition depends on.
var PartitionKeys = []string{"regions.method", "regions.count", "regions.file", "regions.homes"}

// PartitionInputs reports whether the study's partition depends on inputs of the given
// kind.
func PartitionInputs(s *settings.Settings, kind ingest.Kind) bool {
	return kind == ingest.Delegations || kind == ingest.IANABlocks || kind == ingest.RegionTable ||
		kind == ingest.ASTable && Section.Of(s).Method == "file" && Section.Of(s).File == ""
}

const defaultCount = 5

// A Division holds the method and the inputs by which a study divides its graph into
// regions.
type Division struct {
	method    string
	wanted    int                // the number of regions asked for, which too few tier-1 ASes may reduce
	homes     []string           // each node's home region; nil for the method auto
	partition *regions.Partition // nil for the method auto, which [Partition] runs on demand
}

// Partition returns the study's partition, which is computed once.
func Partition(ctx context.Context, w *study.World) (*regions.Partition, error) {
	d, err := Divide(ctx, w)
	if err != nil {
		return nil, err
	}
	if d.partition != nil {
		return d.partition, nil
	}
	return study.Shared(w, "automatic regions", func() (*regions.Partition, error) {
		return regions.AutoContext(ctx, w.Graph, min(d.wanted, regions.Limit(w.Graph)))
	})
}

// Divide checks the settings and inputs for regions, and returns the study's Division.
// It does not run the slow method auto; [Partition] does that when the partition is
// first needed.
func Divide(ctx context.Context, w *study.World) (*Division, error) {
	return study.Shared(w, "regions", func() (*Division, error) {
		s := Section.Of(w.Settings)
		if limit := regions.Limit(w.Graph); s.Count > limit {
			return nil, settings.Errorf("regions.count", "%d regions are too many: %s", s.Count, limitReason(limit))
		}
		if len(s.Homes) > 0 {
			return byListedHomes(w, s.Homes)
		}
		method, inputs, err := chooseMethod(w)
		if err != nil {
			return nil, err
		}
		if method != "auto" {
			homes, err := ReadHomes(ctx, w, inputs)
			if err != nil {
				return nil, err
			}
			if known := distinct(homes); known > 0 {
				return byHomes(w, "regions.file", method, homes, known)
			}
			if method == "file" || s.Method == "rir" {
				return nil, load.Unusable(fmt.Errorf("%s: no AS of the graph is given a region in this input; set regions.method to auto to make regions without it",
					words.List(inputs, 5, func(in load.Input) string { return in.Name })))
			}
		}
		return &Division{method: "auto", wanted: cmp.Or(s.Count, defaultCount)}, nil
	})
}

func limitReason(limit int) string {
	return fmt.Sprintf("each region needs a tier-1 AS that is linked to the tier-1 ASes of all other regions, so this graph allows at most %d", limit)
}

// chooseMethod returns the method to use, and the inputs that it reads.
func chooseMethod(w *study.World) (string, []load.Input, error) {
	s := Section.Of(w.Settings)
	registries := load.OfKind(w.Inputs, ingest.Delegations, ingest.IANABlocks)
	tables := load.OfKind(w.Inputs, ingest.RegionTable)
	if len(tables) == 0 && s.Method == "file" {
		tables = load.OfKind(w.Inputs, ingest.ASTable) // such as asn,country
	}
	if s.File != "" {
		tables = stats.Where(w.Inputs, func(in load.Input) bool { return in.Is(s.File) })
	}
	switch {
	case s.Method == "file" && len(tables) == 0:
		return "", nil, settings.Errorf("regions.file", "the method file needs a table of ASNs and regions")
	case s.Method == "rir" && len(registries) == 0:
		return "", nil, settings.Errorf("regions.method", "rir needs delegation files or IANA's list of AS numbers among the inputs")
	case s.Method == "auto":
		return "auto", nil, nil
	case s.Method != "rir" && len(tables) > 1:
		return "", nil, settings.Errorf("regions.file", "%s and %s are both tables of regions; name the one to use", tables[0].Name, tables[1].Name)
	case s.Method != "rir" && len(tables) == 1:
		return "file", tables, nil
	case len(registries) > 0:
		return "rir", registries, nil
	default:
		return "auto", nil, nil
	}
}

// ReadHomes reads the home region of each AS, by node.
func ReadHomes(ctx context.Context, w *study.World, inputs []load.Input) ([]string, error) {
	var blocks []registry.Block
	for _, in := range inputs {
		read := registry.ReadTable
		switch in.Kind {
		case ingest.Delegations:
			read = registry.ReadDelegations
		case ingest.IANABlocks:
			read = registry.ReadIANA
		default:
		}
		err := in.Read(ctx, func(f *ingest.File) error {
			found, err := read(f, f.Name)
			for _, b := range found {
				if strings.ContainsFunc(b.Region, unicode.IsControl) {
					return fmt.Errorf("%s: the region name %.40q of AS %d contains a control character; remove it", f.Name, b.Region, b.First)
				}
			}
			blocks = append(blocks, found...)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	lookup := registry.NewMap(blocks)
	homes := make([]string, w.Graph.Len())
	for _, n := range w.Graph.Nodes() {
		homes[n], _ = lookup.Region(w.Graph.ASN(n))
	}
	return homes, nil
}

// byListedHomes divides the graph as regions.homes says.
func byListedHomes(w *study.World, listed []Home) (*Division, error) {
	homes := make([]string, w.Graph.Len())
	for _, home := range listed {
		inStudy := slices.DeleteFunc(slices.Clone(home.ASes), func(asn topology.ASN) bool {
			subgraph := w.Settings.Ingest.Subgraph
			return len(subgraph) > 0 && !slices.Contains(subgraph, asn)
		})
		nodes, err := w.Nodes("regions.homes", inStudy)
		if err != nil {
			return nil, err
		}
		for _, n := range nodes {
			homes[n] = home.Region
		}
	}
	return byHomes(w, "regions.homes", "file", homes, distinct(homes))
}

func distinct(homes []string) int {
	names := slices.Compact(slices.Sorted(slices.Values(homes)))
	return len(stats.Where(names, func(name string) bool { return name != "" }))
}

// byHomes builds the division from each node's home region. known is the number of
// distinct home regions. If there are too many, the error names the given key.
func byHomes(w *study.World, key, method string, homes []string, known int) (*Division, error) {
	count, limit := Section.Of(w.Settings).Count, regions.Limit(w.Graph)
	d := &Division{method: method, wanted: cmp.Or(count, known), homes: homes}
	if count == 0 && method == "rir" {
		count = min(known, limit)
	}
	p, err := regions.Repair(w.Graph, homes, count)
	if errors.Is(err, regions.ErrTooMany) {
		return nil, settings.Errorf(key, "the table's %d regions are too many: %s; set regions.count to keep only the largest",
			known, limitReason(limit))
	} else if err != nil {
		return nil, settings.Errorf("regions.count", "%w; set regions.method to auto to make regions without home regions", err)
	}
	d.partition = p
	return d, nil
}
