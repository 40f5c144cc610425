package query

import (
	"encoding/json"
	"math"

	"github.com/valleyfree-project/valleyfree/compute/dtia"
	"github.com/valleyfree-project/valleyfree/internal/study"
	"github.com/valleyfree-project/valleyfree/topology"
)

// AS holds one AS's rows of the per-AS tables, and its DTIA table.
type AS struct {
	ASN       topology.ASN `json:"asn"`
	Tier1     bool         `json:"tier1"`
	Synthetic bool         `json:"synthetic"`
	Figures   Figures      `json:"figures"`
	Table     []Entry      `json:"dtia_table"`
}

// Figures holds the numeric columns of an AS's rows in the per-AS tables.
type Figures []study.Record

// MarshalJSON writes an object for each table.
func (figures Figures) MarshalJSON() ([]byte, error) {
	tables := make(map[string]map[string]*float64)
	for _, record := range figures {
		columns := make(map[string]*float64)
		for _, c := range record.Cells {
			columns[c.Column] = nil
			if !math.IsNaN(c.Value) && !math.IsInf(c.Value, 0) {
				columns[c.Column] = &c.Value
			}
		}
		tables[record.Table] = columns
	}
	return json.Marshal(tables)
}

// Entry is one row of a DTIA table.
type Entry struct {
	Destination topology.ASN `json:"destination"`
	FirstHop    topology.ASN `json:"first_hop"`
	Signature   string       `json:"signature"`
	Selected    bool         `json:"selected"`
}

// AS computes the rows and the DTIA table of one AS.
func (r *Run) AS(asn topology.ASN) (*AS, error) {
	n, err := r.node(asn)
	if err != nil {
		return nil, err
	}
	entries := dtia.New(r.Graph, r.DTIA).Table(n)
	a := &AS{ASN: asn, Tier1: r.Graph.IsTier1(n), Synthetic: r.Manifest.Synthetic, Table: make([]Entry, len(entries))}
	for i, e := range entries {
		a.Table[i] = Entry{Destination: r.Graph.ASN(e.Destination), FirstHop: r.Graph.ASN(e.FirstHop), Signature: e.Signature.String(), Selected: e.Selected}
	}
	for _, analysis := range r.Analyses {
		if compute := analysis.Overview.Compute; compute != nil {
			record, err := compute(r.View, n)
			if err != nil {
				return nil, err
			}
			if record.Table != "" {
				a.Figures = append(a.Figures, record)
			}
		}
	}
	return a, nil
}
