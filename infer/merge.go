package infer

import "github.com/valleyfree-project/valleyfree/topology"

// Merge returns the given links, such as those of a relationship file, followed by the
// inferred links whose pair of ASes is not among the given links. It modifies neither
// argument. The result may contain provider cycles, which [topology.New] breaks at an
// inferred link where it can.
func Merge(given, inferred []topology.Link) []topology.Link {
	labeled := byPair(given)
	merged := append([]topology.Link(nil), given...)
	for _, l := range inferred {
		if _, ok := labeled[pairKey(l.A, l.B)]; !ok {
			merged = append(merged, l)
		}
	}
	return merged
}

func byPair(links []topology.Link) map[uint64]topology.Link {
	index := make(map[uint64]topology.Link, len(links))
	for _, l := range links {
		index[pairKey(l.A, l.B)] = l
	}
	return index
}

// Agreement compares inferred labels with reference labels for one relationship, over the links that both sets contain.
type Agreement struct {
	Rel       topology.Relationship
	Reference int // links that the reference gives this label
	Inferred  int // links that inference gives this label
	Agreed    int // links to which both give this label; for P2C, with the same provider
}

// Precision returns Agreed / Inferred. It returns false if Inferred is 0.
func (a Agreement) Precision() (float64, bool) { return share(a.Agreed, a.Inferred) }

// Recall returns Agreed / Reference. It returns false if Reference is 0.
func (a Agreement) Recall() (float64, bool) { return share(a.Agreed, a.Reference) }

// WrongShare returns the share of the compared links whose inferred label differs from
// the reference label. It returns false if the two sets have no link in common.
func WrongShare(comparison []Agreement) (float64, bool) {
	links, agreed := 0, 0
	for _, a := range comparison {
		links, agreed = links+a.Reference, agreed+a.Agreed
	}
	return share(links-agreed, links)
}

func share(part, whole int) (float64, bool) {
	if whole == 0 {
		return 0, false
	}
	return float64(part) / float64(whole), true
}

// Compare scores inferred links against reference links. The result always has entries for
// P2C and P2P, in that order. Entries for S2S and Backup follow only if one side gives that
// label to a link that both sides contain. A repeated link counts once.
func Compare(reference, inferred []topology.Link) []Agreement {
	var counts [topology.Backup + 1]Agreement
	unmatched := byPair(reference)
	for _, got := range inferred {
		want, shared := unmatched[pairKey(got.A, got.B)]
		if !shared {
			continue
		}
		delete(unmatched, pairKey(got.A, got.B))
		counts[want.Rel].Reference++
		counts[got.Rel].Inferred++
		if got.Rel == want.Rel && (got.Rel != topology.P2C || got.A == want.A) {
			counts[got.Rel].Agreed++
		}
	}
	var agreements []Agreement
	for rel, a := range counts {
		a.Rel = topology.Relationship(rel)
		if a.Rel <= topology.P2P || a.Reference+a.Inferred > 0 {
			agreements = append(agreements, a)
		}
	}
	return agreements
}
