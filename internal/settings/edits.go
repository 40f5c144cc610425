package settings

import "github.com/valleyfree-project/valleyfree/topology"

// Edits holds the changes that a study makes to its graph.
type Edits struct {
	Links  []LinkEdit        `yaml:"links" doc:"Links to add or relabel, such as [[174, 15457, p2c]]. With p2c the first AS is the provider, and with c2p it is the customer. Both ASes must be in the graph."`
	Remove [][2]topology.ASN `yaml:"remove" doc:"Links to remove, such as [[174, 3356]]. An AS that loses its last link is left out of the graph."`
}

// LinkEdit is a link with the relationship that it should have.
type LinkEdit struct {
	A, B         topology.ASN
	Relationship string `enum:"p2c,c2p,p2p,s2s,backup"`
}

func (LinkEdit) tuple() {}

// Link returns the link in the form of [topology.Link.Canonical].
func (e LinkEdit) Link() topology.Link {
	if e.Relationship == "c2p" {
		return topology.Link{A: e.B, B: e.A, Rel: topology.P2C}
	}
	link := topology.Link{A: e.A, B: e.B}
	for rel := range topology.Backup + 1 {
		if rel.String() == e.Relationship {
			link.Rel = rel
		}
	}
	return link.Canonical()
}

// Validate checks that no link joins an AS to itself, and that none is named twice.
func (e *Edits) Validate() error {
	namedBy := make(map[[2]topology.ASN]string)
	check := func(key string, a, b topology.ASN) error {
		pair := [2]topology.ASN{min(a, b), max(a, b)}
		if a == b {
			return Errorf(key, "AS %d cannot be linked to itself", a)
		}
		if earlier, again := namedBy[pair]; again {
			return Errorf(key, "the link %d-%d is already named in %s", a, b, earlier)
		}
		namedBy[pair] = key
		return nil
	}
	for _, link := range e.Links {
		if err := check("edits.links", link.A, link.B); err != nil {
			return err
		}
	}
	for _, pair := range e.Remove {
		if err := check("edits.remove", pair[0], pair[1]); err != nil {
			return err
		}
	}
	return nil
}
