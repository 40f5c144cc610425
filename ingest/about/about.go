// Package about reads facts about ASes other than their links: names, organisations, countries, types,
// the addresses that they originate, and their users. A [Directory] merges the facts from several
// files.
//
// All readers take uncompressed text, and their errors start with the given
// name. The texts that they return are valid UTF-8, on one line, without
// control characters, and cut to 1,000 bytes. They are otherwise as written, so
// they must be escaped wherever they are shown.
package about

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/valleyfree-project/valleyfree/topology"
)

// An AS holds the facts about one AS. An empty string or a nil number means that the fact is unknown.
type AS struct {
	ASN  topology.ASN
	Name string
	// Org identifies the organisation that holds the AS, and OrgName names it.
	Org, OrgName string
	// Country is the two-letter code of where the AS is registered, which need
	// not be where it operates.
	Country string
	// Addresses is the address space that the AS originates, in IPv4 addresses or IPv6 /48s. It can be
	// fractional, because the origins of one prefix share its addresses.
	Addresses *float64
	// Prefixes is the number of prefixes that the AS originates, alone or with other ASes.
	Prefixes *int64
	Users    *int64
	// UsersByCountry splits Users by the users' country, sorted by country. It is empty if the source
	// gives only a total.
	UsersByCountry []CountryUsers
	// Weight is the importance that a user's table assigns to the AS, in any unit.
	Weight *float64
	// Type is the AS's kind of business, such as CAIDA's Content, Enterprise or Transit/Access.
	// It is left out of JSON when unknown, because output folders hold hashes of that JSON.
	Type string `json:",omitempty"`
}

// Label returns the AS as it is shown to people, such as "AS 3356 (LEVEL3)". If the AS has no name,
// its organisation's name is used, if any. A long name is cut to 40 characters.
func (a AS) Label() string {
	const longest = 40
	name := []rune(cmp.Or(a.Name, a.OrgName))
	switch {
	case len(name) == 0:
		return fmt.Sprintf("AS %d", a.ASN)
	case len(name) > longest:
		name = append(name[:longest-1], '…')
	}
	return fmt.Sprintf("AS %d (%s)", a.ASN, string(name))
}

// CountryUsers is the number of an AS's users in one country. Country is empty if it is unknown.
type CountryUsers struct {
	Country string
	Users   int64
}

// A Directory looks up the facts about ASes. It is immutable, and so safe for concurrent use; the
// values that it returns must not be changed. A nil Directory is empty.
type Directory struct {
	ases []AS // sorted by ASN
}

// NewDirectory merges lists of ASes. Each fact about an AS comes from the first entry that has that
// fact. OrgName is never taken from an entry with a different Org. Counts of users that are split by
// country are merged country by country.
func NewDirectory(sources ...[]AS) *Directory {
	var ases []AS
	index := make(map[topology.ASN]int)
	for _, source := range sources {
		for _, as := range source {
			if i, seen := index[as.ASN]; seen {
				ases[i].fillFrom(as)
				continue
			}
			index[as.ASN] = len(ases)
			ases = append(ases, as)
		}
	}
	slices.SortFunc(ases, func(a, b AS) int { return cmp.Compare(a.ASN, b.ASN) })
	return &Directory{ases}
}

// fillFrom takes from other the facts that a lacks.
func (a *AS) fillFrom(other AS) {
	a.Name = cmp.Or(a.Name, other.Name)
	a.Org = cmp.Or(a.Org, other.Org)
	if other.Org == "" || other.Org == a.Org {
		a.OrgName = cmp.Or(a.OrgName, other.OrgName)
	}
	a.Country = cmp.Or(a.Country, other.Country)
	a.Addresses = cmp.Or(a.Addresses, other.Addresses)
	a.Prefixes = cmp.Or(a.Prefixes, other.Prefixes)
	a.Weight = cmp.Or(a.Weight, other.Weight)
	a.Type = cmp.Or(a.Type, other.Type)
	switch {
	case a.Users == nil:
		a.Users, a.UsersByCountry = other.Users, other.UsersByCountry
	case len(a.UsersByCountry) > 0 && len(other.UsersByCountry) > 0:
		a.setUsers(slices.Concat(a.UsersByCountry, other.UsersByCountry))
	}
}

// setUsers sets UsersByCountry to the first count given for each country, and Users to their sum. It
// reorders counts.
func (a *AS) setUsers(counts []CountryUsers) {
	slices.SortStableFunc(counts, func(x, y CountryUsers) int { return cmp.Compare(x.Country, y.Country) })
	a.UsersByCountry = slices.CompactFunc(counts, func(x, y CountryUsers) bool { return x.Country == y.Country })
	a.Users = new(int64)
	for _, c := range a.UsersByCountry {
		*a.Users += c.Users
	}
}

// AS returns the facts about an AS. For one that no source has, only the ASN is set.
func (d *Directory) AS(asn topology.ASN) AS {
	ases := d.All()
	i, found := slices.BinarySearchFunc(ases, asn, func(a AS, asn topology.ASN) int { return cmp.Compare(a.ASN, asn) })
	if !found {
		return AS{ASN: asn}
	}
	return ases[i]
}

// All returns the ASes of all sources, sorted by ASN.
func (d *Directory) All() []AS {
	if d == nil {
		return nil
	}
	return d.ases
}
