package dtia

import (
	"math"
	"strconv"
)

// Label is the kind of a link in the direction in which a packet crosses it.
type Label uint8

// The labels, in the same order as the [topology.Role] of the AS that the link leads
// to.
const (
	LabelC2P    Label = iota // to a provider
	LabelP2Patt              // to a peer that gives transit: a sibling
	LabelP2Pbkp              // to a peer that gives transit as a last resort
	LabelP2P                 // to a peer
	LabelP2C                 // to a customer

	labels = iota
)

// String returns c2p, p2patt, p2pbkp, p2p or p2c.
func (l Label) String() string {
	if l >= labels {
		return "Label(" + strconv.Itoa(int(l)) + ")"
	}
	return [labels]string{"c2p", "p2patt", "p2pbkp", "p2p", "p2c"}[l]
}

// reverse returns the label of the same link in the other direction.
func (l Label) reverse() Label {
	return [labels]Label{LabelP2C, LabelP2Patt, LabelP2Pbkp, LabelP2P, LabelC2P}[l]
}

// Signature is the policy class of a path. It is computed backward: start with [Empty]
// at the destination, and prepend the path's links one at a time.
type Signature int32

// The signatures, apart from those that [Backup] returns.
const (
	Invalid Signature = iota // φ: the path breaks a policy
	Empty                    // ε: the path has no links
	P2Patt
	P2C
	P2P
	P2Pbkp
	C2P

	bkp1 // the signature (BKP, 1); (BKP, y) has the value bkp1+y-1
)

// Backup returns the signature (BKP, y) of a path that takes transit over a
// backup link. y must be at least 1.
func Backup(y int) Signature { return bkp1 + Signature(y-1) }

// IsBackup reports whether s is (BKP, y) for some y.
func (s Signature) IsBackup() bool { return s >= bkp1 }

// String returns the name of the constant, or BKP1, BKP2 and so on.
func (s Signature) String() string {
	switch {
	case s < Invalid:
		return "Signature(" + strconv.Itoa(int(s)) + ")"
	case s.IsBackup():
		return "BKP" + strconv.Itoa(int(s-bkp1)+1)
	default:
		return [...]string{"Invalid", "Empty", "P2Patt", "P2C", "P2P", "P2Pbkp", "C2P"}[s]
	}
}

// Prepend returns l ⊕ s: the signature of a link followed by a path with
// signature s, toward a destination in the same region (table 3.3).
func (s Signature) Prepend(l Label) Signature { return local.prepend(l, s) }

// Rank returns the preference of a signature toward a destination in the same region,
// where lower is better (table 3.4). Empty is 0, P2C and P2Patt are 1, P2P and P2Pbkp
// are 2, C2P is 3, and (BKP, y) is 3+y. Invalid is worse than all others.
func (s Signature) Rank() int { return local.rank(s) }

// PrependRemote is [Signature.Prepend] for a path that ends with a border link
// into another region (table 3.5).
func (s Signature) PrependRemote(l Label) Signature { return remote.prepend(l, s) }

// RankRemote is [Signature.Rank] toward another region (table 3.6): C2P and
// P2Patt are 1, P2C is 2, and P2P and P2Pbkp are 3.
func (s Signature) RankRemote() int { return remote.rank(s) }

// Full reports whether a path with this signature into another region can continue to
// every destination in that region. The thesis calls such a path full, and a path that
// reaches only some destinations strict.
func (s Signature) Full() bool { return s == C2P || s == P2Patt }

// An algebra defines the signature of each path and the rank of each signature.
type algebra struct {
	table [labels][bkp1]Signature
	ranks [bkp1]int
}

var (
	local = &algebra{
		table: [labels][bkp1]Signature{
			LabelP2Patt: {Empty: P2Patt, P2Patt: P2Patt, P2C: P2C, P2Pbkp: bkp1, C2P: C2P},
			LabelP2C:    {Empty: P2C, P2Patt: P2C, P2C: P2C, P2Pbkp: bkp1},
			LabelP2P:    {Empty: P2P, P2Patt: P2P, P2C: P2P, P2Pbkp: bkp1},
			LabelC2P:    {Empty: C2P, P2Patt: C2P, P2C: C2P, P2P: C2P, P2Pbkp: C2P, C2P: C2P},
			LabelP2Pbkp: {Empty: P2Pbkp, P2Patt: bkp1, P2C: P2Pbkp, P2Pbkp: bkp1, C2P: bkp1},
		},
		ranks: [bkp1]int{Invalid: math.MaxInt32, P2Patt: 1, P2C: 1, P2P: 2, P2Pbkp: 2, C2P: 3},
	}
	remote = &algebra{
		table: [labels][bkp1]Signature{
			LabelP2Patt: {Empty: P2Patt, P2Patt: P2Patt, P2C: P2C, P2Pbkp: bkp1, C2P: C2P},
			LabelP2C:    {Empty: P2C},
			LabelP2P:    {Empty: P2P, P2C: P2P, P2Pbkp: bkp1},
			LabelC2P:    {Empty: C2P, P2Patt: C2P, P2C: P2C, P2P: P2P, P2Pbkp: P2Pbkp, C2P: C2P},
			LabelP2Pbkp: {Empty: P2Pbkp, P2Patt: bkp1, P2C: bkp1, P2Pbkp: bkp1, C2P: bkp1},
		},
		ranks: [bkp1]int{Invalid: math.MaxInt32, P2Patt: 1, C2P: 1, P2C: 2, P2P: 3, P2Pbkp: 3},
	}
)

func (a *algebra) prepend(l Label, s Signature) Signature {
	switch {
	case !s.IsBackup():
		return a.table[l][s]
	case l == LabelP2P:
		return Invalid
	default:
		return s + 1
	}
}

func (a *algebra) rank(s Signature) int {
	if s.IsBackup() {
		return int(s-bkp1) + 4
	}
	return a.ranks[s]
}
