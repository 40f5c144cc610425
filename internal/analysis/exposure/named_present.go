package exposure

import (
	"fmt"

	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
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
		p.Find(study.Finding{Name: name + "pairs", Label: label("AS pairs that are disconnected when %s %s fails"), Value: float64(f.DisconnectedPairs)})
		p.Find(study.Finding{
			Name: name + "losers", Label: label("ASes that lose the most destinations when %s %s fails"),
			Text: top(stats.Where(losses, func(r lossRow) bool { return r.Failure == f.Failure }),
				func(r lossRow) float64 { return float64(r.Lost) }, func(r lossRow) string { return d.AS(r.ASN).Label() }, words.Number),
		})
		p.Find(study.Finding{
			Name: name + "links", Label: label("Links that gain the most load when %s %s fails"),
			Text: top(stats.Where(shifts, func(r linkShiftRow) bool { return r.Failure == f.Failure }),
				linkShiftRow.gain, func(r linkShiftRow) string { return linkName(d, r.A, r.B) }, words.Number),
		})
	}
}
