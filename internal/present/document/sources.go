package document

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

const longDate = "2 January 2006"

var dayInName = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?:\D|$)`)

// dayOfInput returns the date in an input's content, or else in its name, or else the zero time.
func dayOfInput(in store.Input) time.Time {
	if match := dayInName.FindStringSubmatch(path.Base(in.Name)); match != nil {
		in.Date = cmp.Or(in.Date, strings.Join(match[1:], "-"))
	}
	day, _ := time.Parse(time.DateOnly, in.Date)
	return day
}

// A period is the first and last of some days. It is zero if there are none.
type period struct{ first, last time.Time }

func periodOf(inputs []store.Input) (p period) {
	for _, in := range inputs {
		if day := dayOfInput(in); !day.IsZero() {
			if p.first.IsZero() || day.Before(p.first) {
				p.first = day
			}
			if day.After(p.last) {
				p.last = day
			}
		}
	}
	return p
}

func (p period) String() string {
	if p.first.Equal(p.last) {
		return p.first.Format(longDate)
	}
	return p.first.Format(longDate) + " to " + p.last.Format(longDate)
}

func givesLinks(in store.Input) bool {
	return ingest.Kind(in.Kind).HasRoutes() || ingest.Kind(in.Kind) == ingest.Relationships
}

// periodOfRun returns the run's date, or else the dates of the inputs that give its links.
func periodOfRun(m *store.Manifest) period {
	if day, err := time.Parse(time.DateOnly, m.Date); err == nil {
		return period{day, day}
	}
	return periodOf(slices.DeleteFunc(slices.Clone(m.Inputs), func(in store.Input) bool { return !givesLinks(in) }))
}

// isIPv6 reports whether all of a run's links come from IPv6 routes or from CAIDA's files for IPv6.
// family is the address family of the routes that the run read.
func isIPv6(m *store.Manifest, family ingest.Family) bool {
	return slices.ContainsFunc(m.Inputs, givesLinks) && !slices.ContainsFunc(m.Inputs, func(in store.Input) bool {
		if ingest.Kind(in.Kind).HasRoutes() {
			return family != ingest.IPv6
		}
		return givesLinks(in) && !strings.Contains(in.Name, "v6-stable")
	})
}

// titles returns the title of a run's report, and that of its section on the Internet as it is.
func titles(m *store.Manifest, family ingest.Family) (report, section string) {
	internet := "Internet"
	if isIPv6(m, family) {
		internet = "IPv6 Internet"
	}
	switch p := periodOfRun(m); {
	case m.Synthetic && m.Date != "":
		return "A study of a synthetic Internet, for " + p.String(), "The synthetic Internet"
	case m.Synthetic:
		return "A study of a synthetic Internet", "The synthetic Internet"
	case p.last.IsZero():
		return "A study of an AS graph of unknown date", "The graph as it is"
	case p.first.Year() != p.last.Year():
		return "A study of the " + internet + ", from data of " + p.String(), "The " + internet + " as it is"
	default:
		return "A study of the " + internet + " of " + p.String(), fmt.Sprint("The ", internet, " of ", p.last.Year())
	}
}

// contents says what a reader learns from each kind of input that the opening names, apart from routes.
var contents = map[ingest.Kind]string{
	ingest.Relationships: "AS relationships", ingest.Cones: "customer cones", ingest.Organisations: "names and organisations",
	ingest.ASNames: "names", ingest.PrefixOrigins: "addresses", ingest.Population: "estimates of users", ingest.ASPA: "signed lists of providers",
	ingest.Delegations: "regions",
}

// caidaName matches the names of CAIDA's relationship files. Other people's files have the same format.
var caidaName = regexp.MustCompile(`as-rel|as-caida`)

// A source is the inputs of one content and publisher.
type source struct {
	content, publisher string // the publisher is empty if the names do not tell it
	inputs             []store.Input
}

// sourcesOf groups a run's inputs. Those that give the links come first.
func sourcesOf(m *store.Manifest) []source {
	var sources []source
	links := slices.DeleteFunc(slices.Clone(m.Inputs), func(in store.Input) bool { return !givesLinks(in) })
	for _, in := range slices.Concat(links, slices.DeleteFunc(slices.Clone(m.Inputs), givesLinks)) {
		kind := ingest.Kind(in.Kind)
		s := source{content: contents[kind]}
		if kind.HasRoutes() {
			s.content = "BGP routes"
		}
		if credits := kind.Credits(in.Name); in.Synthetic {
			s.content = strings.TrimSuffix("synthetic "+s.content, "synthetic ")
		} else if len(credits) == 1 && (kind != ingest.Relationships || caidaName.MatchString(in.Name)) {
			s.publisher = credits[0].Source
		}
		i := slices.IndexFunc(sources, func(other source) bool { return other.content == s.content && other.publisher == s.publisher })
		if s.inputs = []store.Input{in}; i >= 0 {
			sources[i].inputs = append(sources[i].inputs, in)
		} else if s.content != "" {
			sources = append(sources, s)
		}
	}
	return sources
}

func (s source) String() string {
	text := s.content
	if s.publisher != "" {
		text += " from " + s.publisher
	} else if !s.inputs[0].Synthetic {
		text += " from " + words.List(s.inputs, 2, func(in store.Input) string { return in.Name })
	}
	if p := periodOf(s.inputs); !p.last.IsZero() && !s.inputs[0].Synthetic {
		text += " (" + p.String() + ")"
	}
	return text
}

// describeSources returns a sentence that names a run's data.
func describeSources(m *store.Manifest) string {
	var phrases []string
	for _, s := range sourcesOf(m) {
		phrases = append(phrases, s.String())
	}
	if len(phrases) == 0 {
		return ""
	}
	return "The data is " + words.And(phrases) + "."
}

// describeAges returns a caveat if some inputs are more than a year older or newer than the graph.
func describeAges(m *store.Manifest) string {
	graph := periodOfRun(m).last
	var apart []string
	for _, s := range sourcesOf(m) {
		if p := periodOf(s.inputs); !p.last.IsZero() && (p.first.Before(graph.AddDate(-1, 0, 0)) || p.last.After(graph.AddDate(1, 0, 0))) {
			apart = append(apart, s.String())
		}
	}
	if len(apart) == 0 || graph.IsZero() || m.Synthetic {
		return ""
	}
	return "Some of the data is more than a year away from " + graph.Format(longDate) + ", and so describes a different Internet: " + words.And(apart) + "."
}
