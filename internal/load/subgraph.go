package load

import (
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/topology"
)

// subgraph returns the links between the given ASes, or all links if ases is empty. A graph
// cannot hold an AS without links, so it is an error if a listed AS would have none.
func subgraph(links []topology.Link, ases []topology.ASN) ([]topology.Link, error) {
	if len(ases) == 0 {
		return links, nil
	}
	listed, linked := make(map[topology.ASN]bool), make(map[topology.ASN]bool)
	for _, asn := range ases {
		listed[asn] = true
	}
	var kept []topology.Link
	for _, l := range links {
		if listed[l.A] && listed[l.B] {
			kept = append(kept, l)
			linked[l.A], linked[l.B] = true, true
		}
	}
	missing := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ases))), func(asn topology.ASN) bool { return linked[asn] })
	if len(missing) > 0 {
		return nil, settings.Errorf("ingest.subgraph", "the inputs have no link from any other listed AS to %s",
			words.List(missing, 10, func(asn topology.ASN) string { return fmt.Sprint("AS ", asn) }))
	}
	return kept, nil
}
