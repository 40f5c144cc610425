package load

import (
	"math"

	"github.com/valleyfree-project/valleyfree/topology"
)

// Source says where a link's relationship comes from. Its value is the text of the column links.source.
type Source string

// The places that a link's relationship can come from.
const (
	FromFile      Source = "file"
	FromInference Source = "inferred"
	FromASPA      Source = "aspa"
	FromEdit      Source = "edit"
)

// Mark returns l with the fields that [topology.New] uses to choose where to break a
// provider cycle. A link from an ASPA counts as an inferred link that no path crosses,
// so it is relabelled first. An edit is relabelled only in a cycle of nothing but edits.
func (s Source) Mark(l topology.Link) topology.Link {
	l.Inferred = s == FromInference || s == FromASPA
	if s == FromEdit {
		l.Support = math.MaxUint32
	}
	return l
}

// Source returns the source of a link of the graph.
func (r *Result) Source(l topology.Link) Source {
	if source, changed := r.sources[unordered(l.A, l.B)]; changed {
		return source
	}
	if l.Inferred {
		return FromInference
	}
	return FromFile
}

// Method returns the fourth column of CAIDA's serial-2 file for a link of the graph. It
// returns "" if there is none, or if the link was edited.
func (r *Result) Method(l topology.Link) string {
	if r.Source(l) != FromFile {
		return ""
	}
	return r.methods[unordered(l.A, l.B)]
}

// record notes the source of a link that is added or relabelled, and returns the link as the graph should get it.
func (r *Result) record(l topology.Link, source Source) topology.Link {
	if r.sources == nil {
		r.sources = make(map[[2]topology.ASN]Source)
	}
	r.sources[unordered(l.A, l.B)] = source
	return source.Mark(l)
}

// Labels holds links by their two ASes.
type Labels map[[2]topology.ASN]topology.Link

// LabelsAround returns the links that have at least one of the given ASes as an end.
func LabelsAround[V any](links []topology.Link, ases map[topology.ASN]V) Labels {
	labels := make(Labels)
	for _, l := range links {
		_, hasA := ases[l.A]
		_, hasB := ases[l.B]
		if hasA || hasB {
			labels[unordered(l.A, l.B)] = l
		}
	}
	return labels
}

// Between returns the relationship of two ASes: p2c if a is the provider of b, c2p if a is
// its customer, p2p, s2s or backup. It returns "" if they have no link.
func (labels Labels) Between(a, b topology.ASN) string {
	switch l, linked := labels[unordered(a, b)]; {
	case !linked:
		return ""
	case l.Rel == topology.P2C && l.A != a:
		return "c2p"
	default:
		return l.Rel.String()
	}
}

func asesOf(links []topology.Link) map[topology.ASN]bool {
	ases := make(map[topology.ASN]bool)
	for _, l := range links {
		ases[l.A], ases[l.B] = true, true
	}
	return ases
}
