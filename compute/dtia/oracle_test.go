package dtia_test

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/topology"
)

// This file is a slow, obvious implementation of DTIA, which the tests use as an
// oracle. It writes a path as one letter per link: u (c2p), d (p2c), p (p2p), a
// (p2patt), b (p2pbkp).

const letters = "uabpd" // in the order of dtia.Label

// A printedAlgebra is an algebra in the form of the thesis's printed tables.
type printedAlgebra struct {
	rows  map[byte]string // one row per link letter, in the column order of the variable columns
	ranks [][]string
}

var (
	columns    = []string{"Empty", "P2Patt", "P2C", "P2P", "P2Pbkp", "C2P", "y"}
	localRules = printedAlgebra{
		rows: map[byte]string{
			'a': "P2Patt P2Patt P2C    -   1      C2P y+1",
			'd': "P2C    P2C    P2C    -   1      -   y+1",
			'p': "P2P    P2P    P2P    -   1      -   -",
			'u': "C2P    C2P    C2P    C2P C2P    C2P y+1",
			'b': "P2Pbkp 1      P2Pbkp -   1      1   y+1",
		},
		ranks: [][]string{{"Empty"}, {"P2C", "P2Patt"}, {"P2P", "P2Pbkp"}, {"C2P"}},
	}
	remoteRules = printedAlgebra{
		rows: map[byte]string{
			'a': "P2Patt P2Patt P2C    -   1      C2P y+1",
			'd': "P2C    -      -      -   -      -   y+1",
			'p': "P2P    -      P2P    -   1      -   -",
			'u': "C2P    C2P    P2C    P2P P2Pbkp C2P y+1",
			'b': "P2Pbkp 1      1      -   1      1   y+1",
		},
		ranks: [][]string{{"Empty"}, {"C2P", "P2Patt"}, {"P2C"}, {"P2P", "P2Pbkp"}},
	}
)

func backupCount(signature string) (y int, ok bool) {
	digits, ok := strings.CutPrefix(signature, "BKP")
	if ok {
		y, _ = strconv.Atoi(digits)
	}
	return y, ok
}

func (r printedAlgebra) prepend(link byte, signature string) string {
	y, isBackup := backupCount(signature)
	if isBackup {
		signature = "y"
	} else if signature == "Invalid" {
		return signature
	}
	switch cell := strings.Fields(r.rows[link])[slices.Index(columns, signature)]; cell {
	case "-":
		return "Invalid"
	case "1", "y+1":
		return "BKP" + strconv.Itoa(y+1)
	default:
		return cell
	}
}

func (r printedAlgebra) rank(signature string) int {
	if y, ok := backupCount(signature); ok {
		return 3 + y
	}
	return slices.IndexFunc(r.ranks, func(equals []string) bool { return slices.Contains(equals, signature) })
}

// linksFit applies tables 3.1 and 3.2.
func linksFit(word string) bool {
	for i := range len(word) {
		switch {
		case word[i] == 'u' && strings.Contains(word[:i], "d"),
			word[i] == 'p' && i > 0 && word[i-1] != 'u',
			word[i] != 'd' && i > 0 && word[i-1] == 'p':
			return false
		}
	}
	return true
}

func (r printedAlgebra) signature(word string) string {
	if !linksFit(word) {
		return "Invalid"
	}
	signature := "Empty"
	for i := len(word) - 1; i >= 0; i-- {
		signature = r.prepend(word[i], signature)
	}
	return signature
}

// A slowHop is dtia.Hop in the oracle's terms.
type slowHop struct {
	hop       topology.Node
	signature string
	lead      int
	selected  bool
}

func slow(h dtia.Hop) slowHop {
	return slowHop{h.FirstHop, h.Signature.String(), int(h.Lead), h.Selected}
}

func lead(word string) int { return len(word) - len(strings.TrimLeft(word, "a")) }

func (r printedAlgebra) better(a, b slowHop) bool {
	others := func(h slowHop) int {
		if h.signature == "P2Patt" {
			return 0
		}
		return 1
	}
	return cmp.Or(r.rank(a.signature)-r.rank(b.signature), others(a)-others(b), a.lead-b.lead, strings.Compare(a.signature, b.signature)) < 0
}

// selection returns hops with the selected ones marked.
func (r printedAlgebra) selection(hops []slowHop) []slowHop {
	hops = slices.Clone(hops)
	for i, h := range hops {
		hops[i].selected = !slices.ContainsFunc(hops, func(o slowHop) bool {
			rivals := r.rank(o.signature) == r.rank(h.signature) && (h.signature != "P2Patt" || o.signature == "P2Patt")
			return r.rank(o.signature) < r.rank(h.signature) || rivals && o.lead < h.lead
		})
	}
	return hops
}

type oracle struct {
	g    *topology.Graph
	mesh bool
}

func (o oracle) letter(from, to topology.Node) byte {
	role, linked := o.g.Role(from, to)
	switch {
	case !linked:
		panic("the path has a link that the graph lacks")
	case o.mesh && o.g.IsTier1(from) && o.g.IsTier1(to):
		return 'a'
	default:
		return map[topology.Role]byte{
			topology.Provider: 'u', topology.Sibling: 'a', topology.BackupPeer: 'b', topology.Peer: 'p', topology.Customer: 'd',
		}[role]
	}
}

func (o oracle) word(path []topology.Node) string {
	var word []byte
	for i := 1; i < len(path); i++ {
		word = append(word, o.letter(path[i-1], path[i]))
	}
	return string(word)
}

// walks calls visit for every walk from src that obeys tables 3.1 and 3.2, never
// returns to src, visits no other AS more than twice, and makes U-turns only on p2patt
// and p2pbkp links. It extends only the walks for which visit returns true.
func (o oracle) walks(src topology.Node, visit func(path []topology.Node, word string) bool) {
	passed := make([]int, o.g.Len())
	var extend func(path []topology.Node, word string)
	extend = func(path []topology.Node, word string) {
		at := path[len(path)-1]
		for _, next := range o.g.Neighbors(at) {
			link, turnsBack := o.letter(at, next), len(path) > 1 && next == path[len(path)-2]
			if next == src || passed[next] == 2 || turnsBack && link != 'a' && link != 'b' {
				continue
			}
			longer := word + string(link)
			if linksFit(longer) && visit(append(path, next), longer) {
				passed[next]++
				extend(append(path, next), longer)
				passed[next]--
			}
		}
	}
	extend([]topology.Node{src}, "")
}

// hopSet keeps the best path of each first hop toward one destination or region.
type hopSet map[topology.Node]slowHop

func (s hopSet) offer(r printedAlgebra, h slowHop) {
	if old, ok := s[h.hop]; h.signature != "Invalid" && (!ok || r.better(h, old)) {
		s[h.hop] = h
	}
}

// list returns the hops sorted by ASN, with the selected ones marked.
func (s hopSet) list(g *topology.Graph, r printedAlgebra) []slowHop {
	var hops []slowHop
	for _, v := range g.Nodes() {
		if h, ok := s[v]; ok {
			hops = append(hops, h)
		}
	}
	return r.selection(hops)
}

// table returns the hops of src by destination.
func (o oracle) table(src topology.Node) [][]slowHop {
	sets := make([]hopSet, o.g.Len())
	for i := range sets {
		sets[i] = hopSet{}
	}
	o.walks(src, func(path []topology.Node, word string) bool {
		sets[path[len(path)-1]].offer(localRules, slowHop{hop: path[1], signature: localRules.signature(word), lead: lead(word)})
		return true
	})
	table := make([][]slowHop, len(sets))
	for dst, set := range sets {
		table[dst] = set.list(o.g, localRules)
	}
	return table
}
