package infer

import "slices"

// Tier-1 ASes peer with each other, so a valley-free path never has three of them in a
// row. If a path does have three candidates for the clique in a row, as in
//
//	... 3356 1299 6939 ... origin
//
// then the middle AS either sells transit to one of the other two, or has leaked a
// route. We call this a detour, and count it against both outer ASes. For each member we
// divide the number of origins on its detours by the number of origins that other members
// reach through it. The ratio is low for a true tier-1 AS, because a leak affects few of
// its origins. It is high for a customer, which has detours to many members and few origins
// behind it. The member with the highest ratio is removed first, together with its
// detours, so that these stop counting against the members at their other ends.
const (
	// leakShare is the ratio below which a member's detours are treated as route leaks.
	leakShare = 0.125
	// Detours to at most leakOrigins origins are treated as leaks whatever the ratio, if
	// they all have the same member at the other end.
	leakOrigins = 5
)

// A detour is three members in a row on a path to an origin.
type detour struct{ from, via, to, origin rank }

// transitBuyers returns the members of a fully meshed set whose detours show that they buy transit.
func (v *View) transitBuyers(members []rank) (buyers []rank) {
	detours, behind := v.detours(members)
	for {
		worst, worstRatio := rank(-1), leakShare
		for _, m := range members { // sorted by falling weight, so a tie removes the member with the lowest weight
			v.cancel.check()
			origins, partners := detoursOf(m, detours)
			ratio := float64(origins) / float64(len(behind[m])+1)
			if ratio >= worstRatio && (partners > 1 || origins > leakOrigins) {
				worst, worstRatio = m, ratio
			}
		}
		if worst < 0 {
			return buyers
		}
		buyers = append(buyers, worst)
		detours = slices.DeleteFunc(detours, func(d detour) bool { return d.from == worst || d.via == worst || d.to == worst })
	}
}

// detours returns the distinct detours among the members. behind holds, for each member,
// the origins that other members reach through that member.
func (v *View) detours(members []rank) (detours []detour, behind []map[rank]bool) {
	behind = make([]map[rank]bool, len(v.ases)) // per AS; nil unless the AS is a member
	for _, m := range members {
		behind[m] = make(map[rank]bool)
	}
	inside := make([]bool, len(v.heads)) // per arc: whether it joins two members
	for _, m := range members {
		for _, a := range v.ases[m].arcs {
			inside[a] = behind[v.head(a)] != nil
		}
	}
	known := make(map[detour]bool)
	for path := range v.paths() {
		for i, a := range path {
			if !inside[a] {
				continue
			}
			origin := v.head(path[len(path)-1])
			behind[v.head(a)][origin] = true
			if i == 0 || !inside[path[i-1]] {
				continue
			}
			if d := (detour{v.tail(path[i-1]), v.tail(a), v.head(a), origin}); !known[d] {
				known[d] = true
				detours = append(detours, d)
			}
		}
	}
	return detours, behind
}

// detoursOf counts the origins of the detours that start or end at a member, and
// the members at their other ends.
func detoursOf(member rank, detours []detour) (origins, partners int) {
	isOrigin, isPartner := make(map[rank]bool), make(map[rank]bool)
	for _, d := range detours {
		switch member {
		case d.from:
			isOrigin[d.origin], isPartner[d.to] = true, true
		case d.to:
			isOrigin[d.origin], isPartner[d.from] = true, true
		}
	}
	return len(isOrigin), len(isPartner)
}
