package study

import (
	"fmt"
	"regexp"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

// Population names a study key that chooses the items, such as ASes or failed links,
// that some of an analysis's findings and figures describe.
type Population struct {
	Key string
	// CanSample is set if the key takes a sample size. A sample represents the same
	// population as "all" does, while a list is a population of its own.
	CanSample bool
	// Item, if set, returns the item that a finding is about, given the finding's label.
	Item func(label string) string

	names *regexp.Regexp
}

// SelectedBy declares a key that takes a sample size, and perhaps "all" or a list.
// names is a regular expression for the whole names of the findings and figures that
// describe the selected items.
func SelectedBy(key, names string) Population {
	p := FilteredBy(key, names)
	p.CanSample = true
	return p
}

// FilteredBy declares a key for which each value gives a different population. names
// is a regular expression for the whole names of the findings and figures that it affects.
func FilteredBy(key, names string) Population {
	return Population{Key: key, names: regexp.MustCompile(fmt.Sprintf("^(?:%s)$", names))}
}

// NumberedBy declares a key whose items each get findings with a number in their names,
// where the same number can stand for another item in a run with the same settings.
func NumberedBy(key, names string, item func(label string) string) Population {
	p := FilteredBy(key, names)
	p.Item = item
	return p
}

// Affects reports whether the key chooses the items of the named finding or figure.
func (p Population) Affects(name string) bool { return p.names.MatchString(name) }

// Lists returns the keys under which a study lists the items of a finding or figure, in
// place of taking all items or a sample. It returns none for a finding that names its own item.
func (a *Analysis) Lists(s *settings.Settings, name string) (keys []string) {
	for _, p := range a.Overview.Populations {
		switch {
		case !p.Affects(name):
		case p.Item != nil:
			return nil
		case p.CanSample && s.ListsItems(p.Key):
			keys = append(keys, p.Key)
		}
	}
	return keys
}

// ListNote returns the suffix that a finding's label needs if the study lists its items, or else "".
func (a *Analysis) ListNote(s *settings.Settings, finding string) string {
	if keys := a.Lists(s, finding); len(keys) > 0 {
		return " (only what the study lists under " + words.And(keys) + ")"
	}
	return ""
}
