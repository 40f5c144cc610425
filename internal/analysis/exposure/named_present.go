package exposure

import (
	"fmt"
	"regexp"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/internal/whatif"
	"github.com/valleyfree-project/valleyfree/topology"
)

func findNamed(p *study.Page, d *about.Directory, named int) {
	followed, losses, shifts := NamedTable.Rows(p), lossTable.Rows(p), linkShiftTable.Rows(p)
	if 0 < len(followed) && len(followed) < named {
		p.Warn("The study names %s failures, but the tables of losses and load shifts cover only the first %s. Raise exposure.named to include more.",
			words.Count(named), words.Count(len(followed)))
	}
	for i, f := range followed {
		name := fmt.Sprintf("named_%d_", i+1)
		label := func(format string) string { return fmt.Sprintf(format, f.Kind, words.Legible(f.Name)) }
		lost := stats.Where(losses, func(r lossRow) bool { return r.Failure == f.Failure })
		findCutOff(p, d, f, lost, name, label)
		p.Find(study.Finding{Name: name + "longer", Label: label("AS pairs whose route gets longer when %s %s fails"), Value: stats.OrNaN(f.LongerPairs)})
		p.Find(study.Finding{Name: name + "extra_hops", Label: label("Hops added to all routes together when %s %s fails"), Value: stats.OrNaN(f.ExtraHops)})
		p.Find(study.Finding{Name: name + "pairs", Label: label("AS pairs that are disconnected when %s %s fails"), Value: float64(f.DisconnectedPairs)})
		p.Find(study.Finding{
			Name: name + "losers", Label: label("ASes that lose the most destinations when %s %s fails"),
			Text: top(lost, func(r lossRow) float64 { return float64(r.Lost) }, func(r lossRow) string { return d.AS(r.ASN).Label() }, words.Number),
		})
		p.Find(study.Finding{
			Name: name + "links", Label: label("Links that gain the most load when %s %s fails"),
			Text: top(stats.Where(shifts, func(r linkShiftRow) bool { return r.Failure == f.Failure }),
				linkShiftRow.gain, func(r linkShiftRow) string { return linkName(d, r.A, r.B) }, words.Number),
		})
	}
}

var failedLink = regexp.MustCompile(`\blink (\d+)-(\d+) fails`)

// linkInLabel returns the ends of the link that the label of a named failure's finding names,
// in an order that does not depend on which is the provider. It returns "" for other failures.
func linkInLabel(label string) string {
	ends := failedLink.FindStringSubmatch(label)
	if ends == nil {
		return ""
	}
	return min(ends[1], ends[2]) + "-" + max(ends[1], ends[2])
}

// findCutOff reports who is cut off by one failure. It derives that from the losses,
// because tables of Version 1 lack the column cut_off.
func findCutOff(p *study.Page, d *about.Directory, f NamedRow, losses []lossRow, name string, label func(string) string) {
	var ases []topology.ASN
	for _, r := range losses {
		if whatif.IsCutOff(int(r.Lost), int(r.Reachable)) {
			ases = append(ases, r.ASN)
		}
	}
	cut := whatif.NewCutOff(d, ases)
	outcome := cut.Sentence()
	if f.LongerPairs != nil {
		outcome += fmt.Sprintf(" Of the AS pairs, %s lose their route and %s get a longer one.",
			words.Rounded(float64(f.DisconnectedPairs)), words.Rounded(float64(*f.LongerPairs)))
	}
	p.Find(study.Finding{Name: name + "outcome", Label: label("If %s %s fails"), Text: outcome, Headline: true})
	p.Find(study.Finding{Name: name + "cut_off", Label: label("ASes that lose over half of their destinations when %s %s fails"), Value: float64(len(ases))})
	p.Find(study.Finding{Name: name + "cut_off_users", Label: label("Users in the ASes that are cut off when %s %s fails"), Value: stats.OrNaN(cut.Users)})
	if len(cut.Countries) > 0 {
		p.Find(study.Finding{Name: name + "countries", Label: label("Countries with the most users cut off when %s %s fails"), Text: cut.ByCountry()})
	}
}
