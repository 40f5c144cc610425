package routers

import (
	"io"

	"github.com/valleyfree-project/valleyfree/ingest/internal/sheet"
	"github.com/valleyfree-project/valleyfree/topology/router"
)

// Indexes into columns. endA and endB are each the first of three columns: the AS, the router and the
// city.
const (
	endA, endB              = 0, 3
	costColumn, delayColumn = 6, 7
)

var columns = []sheet.Column{
	{Names: []string{"as_a", "asn_a"}},
	{Names: []string{"router_a"}},
	{Names: []string{"city_a"}, Optional: true},
	{Names: []string{"as_b", "asn_b"}},
	{Names: []string{"router_b"}},
	{Names: []string{"city_b"}, Optional: true},
	{Names: []string{"cost", "weight", "metric"}},
	{Names: []string{"delay_ms", "latency_ms", "delay", "latency"}, Optional: true},
}

// ReadTable reads a table with the columns as_a, router_a, as_b, router_b and
// cost, and perhaps delay_ms, city_a and city_b, in any order and in any form
// that a spreadsheet saves. Each row is a link, so a repeated row is a parallel
// link. A row that mirrors an earlier one is that link's other direction.
func ReadTable(r io.Reader, name string) ([]router.Link, error) {
	rows := sheet.NewReader(r, name)
	at, err := rows.Header(columns)
	if err != nil {
		return nil, err
	}
	var links list
	for rows.Next() {
		link, err := tableLink(rows, at)
		if err != nil {
			return nil, err
		}
		if err := links.add(link, true, rows.Line()); err != nil {
			return nil, rows.Errorf("%v", err)
		}
	}
	return links.result(name, rows.Err())
}

func tableLink(rows *sheet.Reader, at []int) (link router.Link, err error) {
	link.A, err = tableRouter(rows, at[endA:])
	if err != nil {
		return link, err
	}
	link.B, err = tableRouter(rows, at[endB:])
	if err != nil {
		return link, err
	}
	link.Cost, err = rows.Number(at[costColumn])
	if err != nil {
		return link, err
	}
	if rows.Field(at[delayColumn]) == "" {
		link.Delay = DefaultDelay
		return link, nil
	}
	ms, err := rows.Number(at[delayColumn])
	link.Delay = milliseconds(ms)
	return link, err
}

func tableRouter(rows *sheet.Reader, at []int) (r router.Router, err error) {
	r.AS, err = rows.ASN(at[0])
	if err != nil {
		return r, err
	}
	r.Name, err = rows.Name(at[1], "router")
	if err != nil || rows.Field(at[2]) == "" {
		return r, err
	}
	r.City, err = rows.Name(at[2], "city")
	return r, err
}
