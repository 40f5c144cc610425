package graphtest

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/caida"
	"github.com/valleyfree-project/valleyfree/topology"
)

// Data returns the path of a file below the real-data folder, such as
// "data/mrt/x.bz2". The folder is $VALLEYFREE_DATA, or else "shared" beside the
// module. Data skips the test if the file is not there.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("VALLEYFREE_DATA")
	if root == "" {
		root = filepath.Join("..", "shared")
	}
	if !filepath.IsAbs(root) {
		root = filepath.Join(moduleRoot(), root)
	}
	path := filepath.Join(root, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("real data is absent (set VALLEYFREE_DATA): %v", err)
	}
	return path
}

var moduleRoot = sync.OnceValue(func() string {
	dir := must(os.Getwd())
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return dir
})

var realGraphs sync.Map // by date

// Real returns CAIDA's graph of a date, such as "20080701", with the clique of
// its header as the tier-1 set. It skips the test if the file is not there.
func Real(tb testing.TB, date string) *topology.Graph {
	tb.Helper()
	if g, ok := realGraphs.Load(date); ok {
		return g.(*topology.Graph)
	}
	files := must(filepath.Glob(filepath.Join(Data(tb, "data/as-rel"), date+".as-rel*.bz2")))
	if len(files) != 1 {
		tb.Skipf("real data is absent: no relationship file of %s", date)
	}
	f := must(ingest.Open(files[0]))
	defer func() { _ = f.Close() }()
	file := must(caida.Read(f, f.Name, ""))
	g := must(topology.New(file.Links, file.Clique))
	realGraphs.Store(date, g)
	return g
}

// Expected returns the rows of a file of expected results, such as
// "20080701.bgp.csv". Each row maps column names to values. It skips the test if the
// file is not there.
func Expected(tb testing.TB, name string) []map[string]string {
	tb.Helper()
	text := must(os.ReadFile(Data(tb, "expected/"+name)))
	records := must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	if len(records) < 2 {
		tb.Fatalf("%s has no rows", name)
	}
	rows := make([]map[string]string, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = make(map[string]string)
		for j, column := range records[0] {
			rows[i][column] = record[j]
		}
	}
	return rows
}
