package whatif

import (
	"fmt"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/topology"
)

// shown is the number of ASes, links or countries that a line of an answer names.
const shown = 3

// text collects the lines of an answer.
type text struct{ strings.Builder }

// line adds a line. Its arguments may hold names from the user's files, so control characters are escaped.
func (t *text) line(format string, args ...any) {
	t.WriteString(words.Legible(fmt.Sprintf(format, args...)) + "\n")
}

func (t *text) warn(warnings []string) {
	for _, warning := range warnings {
		t.line("Warning: %s", warning)
	}
}

// Describe returns the answer in words, on one screen.
func (a *Answer) Describe() string {
	var t text
	t.line("%s", a.restate())
	t.warn(a.Warnings)
	t.line("")
	a.describeLosses(&t)
	a.describePaths(&t)
	a.describeLoad(&t)
	if route := a.Route; route != nil {
		t.line("")
		t.line("The route from %s to %s:", a.run.Label(route.Src), a.run.Label(route.Dst))
		t.line("  before  %s", pathText(route.Before))
		t.line("  after   %s", pathText(route.After))
	}
	t.line("")
	t.line("An AS is cut off if it fails, or loses over half of the ASes that it reached. This is exact for")
	t.line("the graph, which lacks the backup links that no route collector sees.")
	if a.Model == "observed" {
		t.line("Which detour is taken is an estimate. Load and routes follow the model that is calibrated on")
		t.line("the dumps, and path lengths follow the textbook policy.")
	} else {
		t.line("Which detour is taken is an estimate by the textbook policy, under which one mislabelled")
		t.line("link can attract far more routes than it really would.")
	}
	return t.String()
}

func (a *Answer) restate() string {
	var changes, failing []string
	for _, l := range a.event.added {
		verb := [...]string{"a provider of", "a peer of", "a sibling of", "a backup peer of"}[l.Rel]
		changes = append(changes, fmt.Sprintf("%s becomes %s %s.", a.run.Label(l.A), verb, a.run.Label(l.B)))
	}
	after, failure := a.event.after, a.event.failure
	switch ases := after.ASNs(failure.ASes); len(ases) {
	case 0:
	case 1:
		failing = append(failing, a.run.Label(ases[0]))
	default:
		failing = append(failing, words.Count(len(ases))+" ASes")
	}
	switch links := failure.Links; len(links) {
	case 0:
	case 1:
		failing = append(failing, "the link "+a.names(after.ASNs(links[0][:])))
	default:
		failing = append(failing, words.Count(len(links))+" links")
	}
	if count := a.FailedASes + a.FailedLinks; count > 0 {
		sentence := strings.Join(failing, " and ") + " fail."
		if count == 1 {
			sentence = failing[0] + " fails."
		}
		changes = append(changes, strings.ToUpper(sentence[:1])+sentence[1:])
	}
	return strings.Join(changes, " ")
}

func (a *Answer) names(asns []topology.ASN) string {
	labels := make([]string, len(asns))
	for i, asn := range asns {
		labels[i] = a.run.Label(asn)
	}
	return strings.Join(labels, " – ")
}

func (a *Answer) describeLosses(t *text) {
	cut := a.CutOff
	t.line("%s", cut.Sentence())
	if len(cut.ASes) > 0 {
		t.line("  ASes: %s", words.List(cut.ASes, shown, a.run.Label))
	}
	compensated := 0
	for _, row := range a.ases {
		if row.CutOff && row.Gained >= row.Lost {
			compensated++
		}
	}
	if compensated > 0 {
		t.line("  Of these, ASes that gain at least as many other destinations as they lose: %s", words.Count(compensated))
	}
	if len(cut.Countries) > 0 {
		t.line("  Users: %s", cut.ByCountry())
	}
	switch {
	case a.Losing == 0:
	case a.Losers[0].Lost <= int64(len(cut.ASes)):
		t.line("Of the ASes that stay connected, %s lose some destinations, and none loses more than %s.", words.Count(a.Losing), words.Count(a.Losers[0].Lost))
	default:
		t.line("Of the ASes that stay connected, %s lose some destinations, typically %s. These lose the most:", words.Count(a.Losing), words.Count(a.MedianLost))
		for _, l := range a.Losers[:min(shown, len(a.Losers))] {
			t.line("  %s: %s of %s", a.run.Label(l.ASN), words.Count(l.Lost), words.Count(l.Reachable))
		}
	}
}

func (a *Answer) describePaths(t *text) {
	pairs := func(count int64) string {
		return fmt.Sprintf("%s (%s)", words.Rounded(float64(count)), words.Percent(float64(count)/float64(a.RoutedPairs)))
	}
	t.line("")
	if a.Pairs == (Pairs{}) {
		t.line("No pair of ASes gains or loses a route, and no route changes its length.")
		return
	}
	t.line("Of %s ordered pairs of ASes that have a route:", words.Rounded(float64(a.RoutedPairs)))
	if a.Disconnected > 0 {
		t.line("  %s lose it", pairs(a.Disconnected))
	}
	if a.Longer > 0 {
		t.line("  %s get a longer one, by %.1f hops on average", pairs(a.Longer), float64(a.AddedHops)/float64(a.Longer))
	}
	if a.Shorter > 0 {
		t.line("  %s get a shorter one, by %.1f hops on average", pairs(a.Shorter), float64(a.AddedHops-a.ExtraHops)/float64(a.Shorter))
	}
	if a.Connected > 0 {
		t.line("  %s more pairs gain a route", words.Rounded(float64(a.Connected)))
	}
}

func (a *Answer) describeLoad(t *text) {
	if len(a.ASGains)+len(a.LinkGains) == 0 {
		t.line("No AS or link carries more routes than before.")
		return
	}
	t.line("")
	t.line("The ASes and links that gain the most load, counted in routes and not in bytes:")
	for _, gains := range [][]Gain{a.ASGains, a.LinkGains} {
		for _, g := range gains[:min(shown, len(gains))] {
			before := ""
			if g.Before != nil {
				before = ", on top of " + words.Rounded(*g.Before)
			}
			t.line("  %s: %s more%s", a.names(g.ASes), words.Rounded(max(g.Gain, 1)), before)
		}
	}
}

func pathText(path []topology.ASN) string {
	if path == nil {
		return "no route"
	}
	return strings.Trim(fmt.Sprint(path), "[]") + " (" + words.Plural(len(path)-1, "hop", "hops") + ")"
}
