package document

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// inputsSection lists the inputs of one or more runs, and the credit that each data set requires.
func inputsSection(runs ...*study.Results) report.Section {
	files := report.Table{Header: []string{"File", "Kind", "Date", "Bytes", "SHA-256"}}
	credits := report.Table{Header: []string{"If the data is from", "Its publisher asks you to"}}
	seen, credited := make(map[string]bool), make(map[ingest.Credit]bool)
	for _, r := range runs {
		for _, in := range r.Manifest.Inputs {
			if !seen[in.SHA256+in.Name] {
				seen[in.SHA256+in.Name] = true
				date := "unknown"
				if day := dayOfInput(in); !day.IsZero() {
					date = day.Format(time.DateOnly)
				}
				files.Rows = append(files.Rows, []string{in.Name, in.Kind, date, words.Count(in.Bytes), in.SHA256})
			}
			if in.Synthetic {
				continue
			}
			for _, c := range ingest.Kind(in.Kind).Credits(in.Name) {
				if !credited[c] { // one publisher may ask for a different citation for each data set
					credited[c] = true
					credits.Rows = append(credits.Rows, []string{c.Source, c.Request})
				}
			}
		}
	}
	const mostUnfolded = 12
	if len(files.Rows) > mostUnfolded {
		files.Title, files.Folded = "All "+words.Count(len(files.Rows))+" input files", true
	}
	return report.Section{Title: "Inputs and credit", Anchor: "inputs", Tables: []report.Table{files, credits}}
}

func runSection(p *study.Presentation) report.Section {
	timings := report.Table{Title: "Time of each analysis", Folded: true, Header: []string{"Analysis", "Elapsed seconds", "Computed by version"}}
	for _, name := range p.Manifest.Analyses {
		timings.Rows = append(timings.Rows, []string{name, fmt.Sprintf("%.1f", p.Manifest.Timings[name]), strings.Join(p.Manifest.MadeBy(name), ", ")})
	}
	settings, _ := json.MarshalIndent(p.Manifest.Settings, "", "  ") // the stored settings are valid JSON
	return report.Section{
		Title: "Timings and settings", Anchor: "settings", Nested: true, Tables: []report.Table{timings},
		Listing: withoutFolders(p.Results, string(settings))[0],
	}
}

var (
	jsonString = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	// folders matches the folders of an absolute path that has no spaces, after the character that precedes it.
	folders = regexp.MustCompile(`(^|[\s"'(=])(?:[A-Za-z]:)?(?:[/\\]+[^\s/\\"']+)+[/\\]+([^\s/\\"'])`)
)

// withoutFolders shortens each absolute path in the texts to its last element. A report is
// meant to be shared, and the folders would reveal names of users and machines.
func withoutFolders(r *study.Results, texts ...string) []string {
	// The paths that the run knows are replaced first, because they may contain spaces.
	dir, _ := filepath.Abs(r.Dir)
	known := []string{dir}
	for _, quoted := range jsonString.FindAll(r.Manifest.Settings, -1) {
		var value string
		if json.Unmarshal(quoted, &value) == nil && filepath.IsAbs(value) {
			known = append(known, filepath.Clean(value))
		}
	}
	slices.SortFunc(known, func(a, b string) int { return len(filepath.Dir(b)) - len(filepath.Dir(a)) })
	var pairs []string
	for _, path := range known {
		if parent := filepath.Dir(path); parent != filepath.Dir(parent) {
			parent += string(filepath.Separator)
			quoted, _ := json.Marshal(parent)
			pairs = append(pairs, parent, "", string(quoted[1:len(quoted)-1]), "")
		}
	}
	short, replacer := make([]string, len(texts)), strings.NewReplacer(pairs...)
	for i, text := range texts {
		short[i] = folders.ReplaceAllString(replacer.Replace(text), "$1$2")
	}
	return short
}
