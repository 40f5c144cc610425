package topology

import (
	"context"
	"fmt"
	"math"

	"github.com/valleyfree-project/valleyfree/infer"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/analysis/stats"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Evidence is the columns of [LinkRow] that come from the dumps.
type Evidence struct {
	Family        *string  `parquet:"family,optional,dict" doc:"Address family of the routes that cross the link: ipv4, ipv6 or both. Null if no route crosses it. A list of paths counts as ipv4 unless ingest.family is ipv6."`
	VantagePoints *int32   `parquet:"vantage_points,optional" doc:"Number of vantage points whose paths cross the link. Null in a study without dumps."`
	Confidence    *float64 `parquet:"confidence,optional" unit:"probability" doc:"Estimated probability, to four decimals, that CAIDA would give the link the same label as inference did. If inference was fine-tuned on a relationship file, that file takes CAIDA's place. Null for a label that was not inferred, for s2s, and for the methods asrank and gao."`
}

func evidenceOf(e load.Evidence, l topology.Link) Evidence {
	seen := e.Of(l.A, l.B)
	if seen == nil {
		return Evidence{VantagePoints: stats.OrNull(int32(0), e != nil)}
	}
	columns := Evidence{Family: nullIfEmpty(string(seen.Family)), VantagePoints: &seen.VantagePoints}
	if seen.Estimate != nil {
		columns.Confidence = stats.OrNull(math.Round(1e4*seen.Estimate.Probability(l))/1e4, l.Inferred && l.Rel != topology.S2S)
	}
	return columns
}

type inferenceRow struct {
	Method       string   `parquet:"method,dict" doc:"The inference method: learned, asrank or gao."`
	Relationship string   `parquet:"relationship,dict" doc:"The relationship that the row scores: p2c, p2p, s2s or backup."`
	Links        int64    `parquet:"links" doc:"Number of links that have this relationship in the relationship file and also appear in the dumps."`
	Precision    *float64 `parquet:"precision,optional" unit:"share" doc:"Of the links inferred to have this relationship, the share that the file labels the same way: agreed / inferred."`
	Recall       *float64 `parquet:"recall,optional" unit:"share" doc:"Of the links with this relationship in the file, the share that inference labels the same way: agreed / links."`
	Inferred     int64    `parquet:"inferred" doc:"Number of links inferred to have this relationship, among those in both the file and the dumps."`
	Agreed       int64    `parquet:"agreed" doc:"Number of links to which both the file and inference give this relationship. For p2c, the provider must be the same too."`
	WrongShare   *float64 `parquet:"wrong_share,optional" doc:"Of all links in both the file and the dumps, the share whose inferred label differs from the file's. It is the same in every row."`
}

var inferenceTable = study.NewTable[inferenceRow]("inference",
	"How well the inferred labels agree with the relationship file. Inference does not use the file's clique header for this. With infer.adapt, each link is labelled "+
		"by a network that was fine-tuned on other links of the file, but not on that link. The table is written only if the study has both dumps and a relationship file.")

func inferenceJob(method string, agreement []infer.Agreement) study.Job {
	return study.Single(func(_ context.Context, b *study.Batch) error {
		for _, a := range agreement {
			inferenceTable.Add(b, inferenceRow{
				Method: method, Relationship: a.Rel.String(),
				Links: int64(a.Reference), Inferred: int64(a.Inferred), Agreed: int64(a.Agreed),
				Precision: stats.OrNull(a.Precision()), Recall: stats.OrNull(a.Recall()), WrongShare: stats.OrNull(infer.WrongShare(agreement)),
			})
		}
		return nil
	}, inferenceTable)
}

// InferredShare returns the share of the graph's links whose label was inferred.
func InferredShare(p *study.Page) float64 { return stats.Share(LinkTable.Rows(p), LinkRow.isInferred) }

func (r LinkRow) isInferred() bool { return load.Source(r.Source) == load.FromInference }

// manyGuesses is a number of labels with a confidence under 0.5, per AS of the graph. Above
// it, a run warns that the graph comes from too few feeds.
const manyGuesses = 0.01

func presentEvidence(p *study.Page) {
	links := LinkTable.Rows(p)
	seenIn := make(map[ingest.Family]int)
	var confidences []float64
	for _, l := range links {
		if l.Family != nil {
			seenIn[ingest.Family(*l.Family)]++
		}
		if l.Confidence != nil {
			confidences = append(confidences, *l.Confidence)
		}
	}
	if only6, both := seenIn[ingest.IPv6], seenIn[ingest.BothFamilies]; only6+both > 0 && seenIn[ingest.IPv4]+both > 0 {
		p.Find(study.Finding{Name: "ipv6_only_links", Label: "Links that appear only in IPv6 routes", Value: float64(only6), Headline: true})
	}
	if len(confidences) == 0 {
		return
	}
	guesses := len(stats.Where(confidences, func(c float64) bool { return c < 0.5 }))
	p.Find(study.Finding{Name: "mean_confidence", Label: "Mean confidence of the inferred labels", Value: stats.Mean(confidences), Unit: study.Share})
	p.Find(study.Finding{Name: "doubtful_links", Label: "Inferred labels that are more likely wrong than right", Value: float64(guesses)})
	if 2*len(confidences) > len(links) && float64(guesses) > manyGuesses*float64(WholeGraph(p).ASes) {
		p.Warn("%s inferred labels have a confidence under 0.5. If the feeds show no provider of an AS, its most likely link is labelled as a provider link anyway. "+
			"Results about routes and failures near such links are unreliable; add dumps or a relationship file.", words.Count(guesses))
	}
}

func presentAgreement(p *study.Page) {
	rows := inferenceTable.Rows(p)
	if len(rows) == 0 {
		return
	}
	method := rows[0].Method
	links := stats.Sum(stats.Column(rows, func(r inferenceRow) float64 { return float64(r.Links) }))
	agreed := stats.Sum(stats.Column(rows, func(r inferenceRow) float64 { return float64(r.Agreed) }))
	p.Find(study.Finding{
		Name: "wrong_share", Label: fmt.Sprintf("Links that the method %s labels differently from the relationship file", method),
		Value: (links - agreed) / links, Unit: study.Share,
	})
	for _, row := range rows {
		find := func(score string, value *float64) {
			p.Find(study.Finding{
				Name:  row.Relationship + "_" + score,
				Label: fmt.Sprintf("Agreement of the method %s with the relationship file: %s %s", method, row.Relationship, score),
				Value: stats.OrNaN(value), Unit: study.Share,
			})
		}
		find("recall", row.Recall)
		find("precision", row.Precision)
	}
}
