package infer

import "slices"

// Tier-1 ASes peer with each other, so no path has three of them in a row. Where
// one has, as in
//
//	... 3356 1299 6939 ... origin
//
// the middle one gives transit to one of the other two, or has leaked a route. Such
// a detour is held against both ends, and measured by the origins that take it. A
// leak concerns few of the origins that lie behind a true member. A customer has
// detours to many members, and few origins behind it. So the member with the
// highest ratio of the two goes first, and its detours go with it, which clears
// the members at their other ends.
const (
	// leakShare is the ratio up to which detours pass for leaks.
	leakShare = 0.125
	// leakOrigins is the number of origins up to which they always do, if they all
	// lead to the same member.
	leakOrigins = 5
)

// A detour is three members in a row on a path to an origin.
type detour struct{ from, via, to, origin rank }

// transitBuyers returns the members of a fully linked set that detours give away.
func (v *View) transitBuyers(members []rank) (buyers []rank) {
	detours, behind := v.detours(members)
	for {
		worst, worstRatio := rank(-1), leakShare
		for _, m := range members { // heaviest first, so that the lightest of equals goes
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

// detours returns the distinct detours among members and, by member, the origins
// that other members reach through it.
func (v *View) detours(members []rank) (detours []detour, behind []map[rank]bool) {
	behind = make([]map[rank]bool, len(v.ases)) // nil but for members
	for _, m := range members {
		behind[m] = make(map[rank]bool)
	}
	inside := make([]bool, len(v.heads)) // by arc: it joins two members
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
