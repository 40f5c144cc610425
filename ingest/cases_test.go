package ingest_test

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/mrt"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func realCase(t *testing.T, name string) string {
	t.Helper()
	return graphtest.Data(t, "data/cases/"+name)
}

// unpack returns the content of a gzip file of any kind.
func unpack(t *testing.T, path string) []byte {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRealCases(t *testing.T) {
	for name, want := range map[string]struct {
		kind   ingest.Kind
		routes int
	}{
		"2000.ppdc-ases.txt.bz2":         {ingest.Cones, 0},
		"rrc00.updates.20000102.2014.gz": {ingest.MRT, 5668},
		"rrc01.updates.20001104.0124.gz": {ingest.MRT, 378},
		"one-bad-entry.mrt.gz":           {ingest.MRT, 599},
		"peer-table-only.gz":             {ingest.MRT, 0},
		"bgpreader.txt":                  {ingest.BGPReader, 3},
		"bgpkit.psv":                     {ingest.BGPKit, 3},
		"all-paths.txt":                  {ingest.AllPaths, 4},
		"show-ip-bgp.txt":                {ingest.ShowIPBGP, 4},
		"paths-with-origin-code.txt":     {ingest.PathList, 4},
		"nxos-deleted-route.txt":         {ingest.ShowIPBGP, 2},
		"frr-interface-next-hop.txt":     {ingest.ShowIPBGP, 4},
		"xr-next-hop-heading.txt":        {ingest.ShowIPBGP, 2},
		"rrc00.updates.20000325.0345.gz": {ingest.MRT, 4660},
		"names-no-header.tsv":            {ingest.ASNames, 0},
		"ripe-asn.txt":                   {ingest.ASNames, 0},
		"as2types.txt":                   {ingest.ASTypes, 0},
		"prefix-origin.pyasn.dat":        {ingest.PrefixOrigins, 0},
		"bgpdump-m-p.txt":                {ingest.BGPDump, 10},
	} {
		report, err := open(t, realCase(t, name)).EachRoute(t.Context(), ingest.Options{}, func(*mrt.Route) error { return nil })
		if report.Kind != want.kind || report.Routes != want.routes || (err == nil) != want.kind.HasRoutes() {
			t.Errorf("%s: got %+v, %v; want %+v", name, report, err, want)
		}
	}
	want := strings.Split(strings.TrimSpace(string(unpack(t, realCase(t, "add-path-large-ids.routes.gz")))), "\n")
	sameLines(t, "add-path-large-ids", routeLines(t, realCase(t, "add-path-large-ids.mrt.gz")), want)
	if _, err := ingest.Open(realCase(t, "edges-4-columns.txt")); err == nil || !strings.Contains(err.Error(), `"# paths"`) {
		t.Errorf("edges-4-columns.txt: got %v", err)
	}
	if _, err := ingest.Open(realCase(t, "no-records.bz2")); !errors.Is(err, ingest.ErrEmptyArchive) {
		t.Errorf("no-records.bz2: got %v", err)
	}
}

func TestOldUpdatesAgainstBGPDump(t *testing.T) {
	if _, err := exec.LookPath("bgpdump"); err != nil {
		t.Skip("bgpdump is not installed")
	}
	for _, name := range []string{"rrc00.updates.20000102.2014.gz", "rrc01.updates.20001104.0124.gz"} {
		dump := realCase(t, name)
		want := routeLines(t, dump)
		for _, flags := range []string{"-m", "-M", "-mp", "-Mp"} {
			text, err := exec.CommandContext(t.Context(), "bgpdump", flags, "-q", dump).Output()
			if err != nil {
				t.Fatal(err)
			}
			if flags == "-m" {
				sameLines(t, name, want, cutFields(text))
			}
			sameLines(t, name+" "+flags, routeLines(t, write(t, t.TempDir(), "text", string(text))), want)
		}
	}
}

// kindOf returns the kind of a text, or else the error.
func kindOf(text string) string {
	f, err := ingest.NewFile(strings.NewReader(text), "f")
	if err != nil {
		return err.Error()
	}
	return string(f.Kind)
}

func TestRowsOfNumbers(t *testing.T) {
	var random *rand.Rand
	as := func() int { return 200 + random.IntN(60_000) }
	list := func(n int, more ...int) []int {
		for range n {
			more = append(more, as())
		}
		return more
	}
	path := func() []int { return list(1+random.IntN(3), 7000+random.IntN(20), 3356+random.IntN(3)) }
	sorted := func(asns []int) []int { return slices.Sorted(slices.Values(asns)) }
	const refused = "not taken for AS paths, as "
	for name, c := range map[string]struct {
		row  func(i int) []int
		want string
	}{
		"paths":                  {func(int) []int { return path() }, "paths"},
		"paths of one length":    {func(int) []int { return path()[:3] }, "paths"},
		"prepended paths":        {func(int) []int { return slices.Insert(path(), 0, 701, 701) }, "paths"},
		"paths to one AS":        {func(i int) []int { return append(list(random.IntN(3), 300+7*i), 174, 3356, 15169) }, "paths"},
		"many vantage points":    {func(i int) []int { return list(1+i%2, 300+7*min(i, 498), 3356+i%3) }, "paths"},
		"one vantage point":      {func(int) []int { return list(2, 7018) }, "paths"},
		"cones of two dates":     {func(i int) []int { return append(list(i%9, 300+i/2), 300+i/2) }, "cones"},
		"sorted, of two dates":   {func(i int) []int { return append([]int{70 + i/4, 70 + i/4}, sorted(list(2+i%9, 60_300))...) }, "cones"},
		"cones":                  {func(i int) []int { return append([]int{300 + 7*i}, sorted(list(i%9, 300+7*i))...) }, "cones"},
		"cones in any order":     {func(i int) []int { return append(list(i%9, 300+7*i), 300+7*i) }, "cones"},
		"cones without the AS":   {func(i int) []int { return append([]int{300 + 7*i}, sorted(list(1+i%9))...) }, "cones"},
		"neighbours":             {func(i int) []int { return list(1+i%9, 300+7*i) }, refused + "they have too little in common"},
		"many neighbours":        {func(i int) []int { return list(50, 300+7*i) }, refused + "many have more than 30"},
		"edges":                  {func(i int) []int { return list(1, 300+i/10) }, refused + "they have too little in common"},
		"a table":                {func(int) []int { return list(4) }, refused + "they have too little in common"},
		"weighted edges":         {func(int) []int { return append(list(2), 1+random.IntN(40)) }, refused + "each ends in a count"},
		"edges with two codes":   {func(i int) []int { return []int{as(), 3356 + i%9, 1, 1 + i%3} }, refused + "they form a table whose column 3"},
		"a code before edges":    {func(i int) []int { return []int{3, 3356 + i%9, as()} }, refused + "they form a table whose column 1"},
		"a year before edges":    {func(i int) []int { return []int{2024, 3356 + i%9, as()} }, refused + "they form a table whose column 1"},
		"edges with speeds":      {func(i int) []int { return []int{as(), 3356 + i%9, 1000 << (i % 2 * 2), as()} }, refused + "they form a table whose column 3"},
		"some edges with codes":  {func(i int) []int { return []int{3356 + i%9, as(), 7, 8}[:2+i%3] }, refused + "the numbers from column 3 on"},
		"some edges with speeds": {func(i int) []int { return []int{3356 + i%9, as(), 1000}[:2+min(1, i%5)] }, refused + "they form a table"},
		"counts of each AS":      {func(i int) []int { return []int{300 + 7*i, i % 3, i % 2, as()} }, refused + "they form a table whose column 2"},
		"counted paths":          {func(int) []int { return slices.Insert(path(), 0, 1+random.IntN(9)) }, refused + "each starts with a count"},
		"numbered paths":         {func(i int) []int { return slices.Insert(path(), 0, i) }, refused + "they are numbered"},
		"timed paths":            {func(int) []int { return slices.Insert(path(), 0, 1_700_000_000) }, refused + "most have a number that no AS has"},
	} {
		random = rand.New(rand.NewPCG(1, 2)) // for each case, because their order is random
		for _, rows := range []int{30, 500} {
			var text strings.Builder
			for i := range rows {
				text.WriteString(strings.Trim(fmt.Sprint(c.row(i)), "[]") + "\n")
			}
			if got := kindOf(text.String()); got != c.want && (!strings.HasPrefix(c.want, refused) || !strings.Contains(got, c.want)) {
				t.Errorf("%d rows of %s: got %.200s, want %s", rows, name, got, c.want)
			}
			if got := kindOf("# paths\n" + text.String()); got != "paths" {
				t.Errorf("%d rows of %s under a heading: got %.200s", rows, name, got)
			}
		}
	}
}

// A sorted list of edges may begin with thousands of rows that start with the same AS.
func TestEdgesOfALargeAS(t *testing.T) {
	var text []byte
	for asn := range 3000 {
		text = fmt.Appendln(text, 174+asn/2500, 200+3*asn)
	}
	if got := kindOf(string(text)); !strings.Contains(got, "too little in common") {
		t.Errorf("got %.200s", got)
	}
}

// The largest real customer cone is a line longer than the part of a file that is examined to
// recognise it.
func TestConeLongerThanTheHead(t *testing.T) {
	text := []byte("3356")
	for asn := range 60_000 {
		text = fmt.Append(text, " ", 2*asn+2)
	}
	if got := kindOf(string(text) + "\n174 174\n"); got != "cones" {
		t.Errorf("got %.200s", got)
	}
}

// Any part of a real list of paths or cones, in its own order or shuffled, is recognised as that kind.
func TestPartsOfRealLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, want := range map[string]string{"paths/ris-20201010.ipv4.txt.xz": "paths", "cases/2000.ppdc-ases.txt.bz2": "cones"} {
		data, err := io.ReadAll(io.LimitReader(open(t, graphtest.Data(t, "data/"+name)), 2<<20))
		if err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(string(data), "\n")
		lines = lines[2 : len(lines)-1]
		for round := range 120 {
			if round == 60 {
				random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
			}
			n := []int{10, 25, 100}[round%3]
			part := strings.Join(lines[random.IntN(len(lines)-n):][:n], "\n")
			if got := kindOf(part); got != want {
				t.Errorf("got %.200s for these %s:\n%.500s", got, want, part)
			}
		}
	}
}
