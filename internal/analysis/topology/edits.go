package topology

import (
	"context"
	"fmt"

	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

type editRow struct {
	A   topology.ASN `parquet:"as_a" doc:"The first AS that the edit names."`
	B   topology.ASN `parquet:"as_b" doc:"The second AS that the edit names."`
	Old *string      `parquet:"old_relationship,optional,dict" doc:"The relationship before the edit: p2c (as_a is the provider), c2p (as_a is the customer), p2p, s2s or backup. Null if the edit adds the link."`
	New *string      `parquet:"new_relationship,optional,dict" doc:"The relationship that the edit gives the link: p2c (as_a is the provider), c2p (as_a is the customer), p2p, s2s or backup. Null if the edit removes the link."`
}

var editTable = study.NewTable[editRow]("edits", "The links of the keys edits.links and edits.remove, in that order. Written only if the study edits its graph.")

func editJob(edits []load.Edit) study.Job {
	return study.Single(func(_ context.Context, b *study.Batch) error {
		for _, e := range edits {
			editTable.Add(b, editRow{e.A, e.B, nullIfEmpty(e.Old), nullIfEmpty(e.New)})
		}
		return nil
	}, editTable)
}

// describe returns the edit in words. It calls name to refer to an AS.
func (r editRow) describe(name func(topology.ASN) string) string {
	link := name(r.A) + " – " + name(r.B)
	switch {
	case r.New == nil:
		return link + " removed"
	case r.Old == nil:
		return link + " added as " + *r.New
	case *r.Old == *r.New:
		return link + " kept as " + *r.New
	default:
		return fmt.Sprintf("%s changed from %s to %s", link, *r.Old, *r.New)
	}
}

func presentEdits(p *study.Page) {
	edits := editTable.Rows(p)
	if len(edits) == 0 {
		return
	}
	p.Find(study.Finding{Name: "edited_links", Label: "Links that the study edited (added, relabelled or removed)", Value: float64(len(edits)), Headline: true})
	name := Namer(p)
	p.Warn("The graph was edited, and every result describes the edited graph: %s. The table edits lists all edits.",
		words.List(edits, 5, func(r editRow) string { return r.describe(name) }))
}

// editStatement lists, in an AS's profile, the edits of that AS's links.
func editStatement(v *study.View) (study.Statement, error) {
	edits, err := editTable.Read(v.Results)
	return study.Statement{Label: "Links that the study edited", Text: func(n topology.Node, name func(topology.ASN) string) string {
		own := stats.Where(edits, func(r editRow) bool { return r.A == v.Graph.ASN(n) || r.B == v.Graph.ASN(n) })
		if len(own) == 0 {
			return ""
		}
		return words.List(own, mostInProfile, func(r editRow) string { return r.describe(name) })
	}}, err
}
