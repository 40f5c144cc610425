package failures

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Section is the "failures" section of a study file.
var Section = settings.NewSection[Keys]("failures")

// Keys holds the keys of the failures analysis.
type Keys struct {
	Links   settings.Selection[[2]topology.ASN] `yaml:"links" default:"2000" doc:"The links to fail, one at a time. Write a link as its two ASNs, in either order."`
	ASes    settings.Selection[topology.ASN]    `yaml:"ases" default:"200" doc:"The ASes to fail, one at a time."`
	Sets    []settings.OrText[Set]              `yaml:"sets" doc:"Named sets of links and ASes that fail together, as in a cable cut. A selector such as AS812, org:ID, 174-country:RU or border:IR is a set by itself, and is its own name."`
	Schemes []string                            `yaml:"schemes" default:"[bgp, dtia, dtia_regions]" enum:"bgp,dtia,dtia_regions" doc:"The routing schemes under which each failure is measured."`

	DetailLimit int `yaml:"detail_limit" default:"20000" min:"0" doc:"If a table has more failures than this, its most expensive columns are left null: withdrawn, withdrawn_transient, warned_no_mesh, warned_complete, black_holed and black_holed_mesh_for_peers."`
	AuditLimit  int `yaml:"audit_limit" default:"10000" min:"1" doc:"The most work spent on finding the black holes of one failure, measured in destinations whose packets are traced. A destination counts several times in a graph with long paths over sibling or backup links. A failure over the limit has black_holed and warned_complete null, and the run warns about it."`

	TracedLinks settings.Selection[[2]topology.ASN] `yaml:"traced_links" default:"0" doc:"The links to fail, one at a time, for the table traced_failures, which counts lost packets under DTIA with and without regions."`
	TracedPairs int                                 `yaml:"traced_pairs" default:"50000" min:"0" doc:"After each failure of failures.traced_links, packets are traced from every AS to the link's two ends and to a random sample of destinations. The sample has this number divided by the number of ASes, so a small graph is traced completely."`
}

// Set is a named group of links and ASes that fail together.
type Set struct {
	Name      string                             `yaml:"name" doc:"The set's name in the table set_failures. It may not contain control characters."`
	Links     []settings.OrText[[2]topology.ASN] `yaml:"links" doc:"The links that fail. Each item is two ASNs, or a selector such as 174-3356, 174-country:RU or border:IR."`
	ASes      []settings.OrText[topology.ASN]    `yaml:"ases" doc:"The ASes that fail, and so lose all their links. Each item is an ASN, or a selector such as org:ID or country:IR."`
	Orgs      []string                           `yaml:"orgs" doc:"Organisations whose ASes all fail. Give the org or the full org_name from the table ases; letter case is ignored."`
	Countries []string                           `yaml:"countries" doc:"Two-letter country codes. All ASes registered in these countries fail, wherever they operate."`

	isSelector bool // the set is written as one selector, which is also its name
}

// sets returns the sets, however they are written.
func (f Keys) sets() []Set {
	sets := make([]Set, len(f.Sets))
	for i, set := range f.Sets {
		sets[i] = set.Value
		if set.Text != "" {
			sets[i] = Set{Name: set.Text, isSelector: true}
		}
	}
	return sets
}

// Validate checks the constraints that the struct tags cannot express.
func (f Keys) Validate() error {
	if len(f.Schemes) == 0 {
		return settings.Errorf("failures.schemes", "name at least one of bgp, dtia and dtia_regions")
	}
	named := make(map[string]bool)
	for i, set := range f.sets() {
		switch {
		case set.Name == "":
			return settings.Errorf("failures.sets", "set %d has no name", i+1)
		case !utf8.ValidString(set.Name) || strings.ContainsFunc(set.Name, isControl):
			return settings.Errorf("failures.sets", "the name of set %d, %q, contains a control character or invalid UTF-8; use printable text", i+1, set.Name)
		case named[set.Name]:
			return settings.Errorf("failures.sets", "two sets are named %q", set.Name)
		case len(set.Links)+len(set.ASes)+len(set.Orgs)+len(set.Countries) == 0 && !set.isSelector:
			return settings.Errorf("failures.sets", "set %q is empty; give it links, ases, orgs or countries", set.Name)
		}
		named[set.Name] = true
	}
	return nil
}

// isControl reports whether r could change a terminal's state, start a new line or reorder the text around it.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}
