package figure

import (
	"strings"
	"testing"
	"time"
)

func TestLongRangesOfDatesHaveYearTicks(t *testing.T) {
	for _, c := range [][3]string{
		{"2000-01-01", "2025-09-01", "2000 2005 2010 2015 2020 2025"},
		{"2008-07-01", "2018-03-01", "2008 2010 2012 2014 2016 2018"},
		{"2020-06-01", "2023-01-01", "2020 2021 2022 2023"},
		{"2020-06-01", "2020-06-02", "2020-06-01 2020-06-02"},
	} {
		from, _ := time.Parse(time.DateOnly, c[0])
		to, _ := time.Parse(time.DateOnly, c[1])
		e := extent{low: float64(from.Unix()), high: float64(to.Unix())}
		low, high, ticks := dateTicks(e)
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, strings.Fields(tick.Label)...)
		}
		if got := strings.Join(labels, " "); got != c[2] || low > e.low || high < e.high {
			t.Errorf("%v: got %s, from %v to %v", c, got, low, high)
		}
	}
}
