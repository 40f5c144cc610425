package dtia_test

import (
	"testing"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
)

func TestAlgebrasAreTheThesisTables(t *testing.T) {
	signatures := []dtia.Signature{dtia.Empty, dtia.P2Patt, dtia.P2C, dtia.P2P, dtia.P2Pbkp, dtia.C2P, dtia.Backup(1), dtia.Backup(7)}
	for _, s := range signatures {
		if s.Rank() != localRules.rank(s.String()) || s.RankRemote() != remoteRules.rank(s.String()) {
			t.Errorf("%v has ranks %d and %d", s, s.Rank(), s.RankRemote())
		}
		if s.Rank() >= dtia.Invalid.Rank() || s.RankRemote() >= dtia.Invalid.RankRemote() {
			t.Errorf("%v does not outrank Invalid", s)
		}
	}
	for _, s := range append(signatures, dtia.Invalid) {
		for l := range dtia.Label(len(letters)) {
			if got, want := s.Prepend(l).String(), localRules.prepend(letters[l], s.String()); got != want {
				t.Errorf("%v ⊕ %v = %s, want %s", l, s, got, want)
			}
			if got, want := s.PrependRemote(l).String(), remoteRules.prepend(letters[l], s.String()); got != want {
				t.Errorf("toward a region, %v ⊕ %v = %s, want %s", l, s, got, want)
			}
		}
	}
}

func TestPhasesFollowTheValidityTables(t *testing.T) {
	var extend func(word string, p dtia.Phase)
	extend = func(word string, p dtia.Phase) {
		for l := range dtia.Label(len(letters)) {
			longer := word + letters[l:l+1]
			next, ok := p.After(l)
			if ok != linksFit(longer) {
				t.Errorf("%s allowed: %v", longer, ok)
			}
			if ok && len(longer) < 6 {
				extend(longer, next)
			}
		}
	}
	extend("", dtia.Climbing)
}
