package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
)

// FormatVersion is the version of the output folder's layout.
const FormatVersion = 2

const manifestName = "manifest.json"

// The names of two special results.
const (
	// Topology is the result that holds the graph, which every other result depends on.
	Topology = "topology"
	// Report is the result that is made from all the others: the figures,
	// report.html, views.sql, and the tables summary, cdf and figures.
	Report = "report"
)

// Manifest is the content of manifest.json. Every result that it lists was
// computed from its settings and inputs, so it fully describes the folder's tables.
type Manifest struct {
	FormatVersion int `json:"format_version"`
	// CodeVersion is the build of the last run, which may have reused the
	// results of other builds; see [Result.CodeVersions].
	CodeVersion string `json:"code_version"`
	// Complete is true if the run has ended and no analysis is partly stored.
	Complete bool `json:"complete"`
	// Study is a hash of the inputs, the settings and the algorithms' versions.
	Study     string    `json:"study"`
	Date      string    `json:"date,omitempty"`
	Finished  time.Time `json:"finished,omitzero"` // zero until the run has ended
	Synthetic bool      `json:"synthetic"`

	Analyses   []string           `json:"analyses"` // the analyses that have all their parts
	Unfinished []string           `json:"unfinished,omitempty"`
	Timings    map[string]float64 `json:"timings"`
	Warnings   []string           `json:"warnings,omitempty"`
	Settings   json.RawMessage    `json:"settings"`
	Inputs     []Input            `json:"inputs"`
	Fallbacks  []Fallback         `json:"fallbacks,omitempty"`
	Results    []Result           `json:"results,omitempty"`
	Files      []File             `json:"files"` // the files of the results that are whole
}

// Spec identifies a result by what it is computed from.
type Spec struct {
	Name    string `json:"name"`              // the analysis
	Version int    `json:"version,omitempty"` // the version of its algorithm
	Key     string `json:"key,omitempty"`     // the cache key, which the result's receipts also carry

	// Graph is a hash of the graph. About is a hash of the ASes' names, countries
	// and other attributes, and is empty if the analysis does not use them.
	Graph string `json:"graph,omitempty"`
	About string `json:"about,omitempty"`
	// Settings and Inputs name the manifest's keys and input files that the rows depend on.
	Settings []string `json:"settings,omitempty"`
	Inputs   []string `json:"inputs,omitempty"`
}

// Result is the manifest's record of one analysis's output.
type Result struct {
	Spec

	CodeVersions []string `json:"code_versions,omitempty"` // the builds that wrote its parts
	Seconds      float64  `json:"seconds,omitempty"`       // wall time, summed over all runs and shards
	Warnings     []string `json:"warnings,omitempty"`      // warnings that cannot be derived from the tables

	PartCount    int       `json:"pieces,omitempty"`  // the number of parts when it is whole; 0 if unknown
	Whole        bool      `json:"whole"`             // all parts are stored
	Finished     time.Time `json:"finished,omitzero"` // the end of the first finished run that included it
	Tables       []string  `json:"tables,omitempty"`
	PartialFiles []File    `json:"parts,omitempty"` // the files stored so far, while it is not whole
}

// Input identifies a file that a run read.
type Input struct {
	Name      string `json:"name"`
	Kind      string `json:"kind"`
	SHA256    string `json:"sha256"`
	Bytes     int64  `json:"bytes"`
	Synthetic bool   `json:"synthetic"`
}

// A Fallback records that an archive's file was due but could not be used, and that the run went on.
type Fallback struct {
	Archive string `json:"archive"`        // such as "RIS rrc00"
	Used    string `json:"used,omitempty"` // the name of the older file, or empty if the run had no file of the archive
}

// DescribeFallbacks says what the run used in place of the files that were due. It returns "" if it had them all.
func (m *Manifest) DescribeFallbacks() string {
	phrases := make([]string, len(m.Fallbacks))
	for i, f := range m.Fallbacks {
		phrases[i] = "with " + f.Used
		if f.Used == "" {
			phrases[i] = "without " + f.Archive
		}
	}
	return words.Legible(strings.Join(phrases, " and "))
}

// MadeBy returns the builds that computed an analysis.
func (m *Manifest) MadeBy(analysis string) []string {
	if i := slices.IndexFunc(m.Results, func(r Result) bool { return r.Name == analysis }); i >= 0 {
		return m.Results[i].CodeVersions
	}
	return nil
}

// errNotManifest means that a manifest.json is damaged or belongs to another program.
var errNotManifest = errors.New("not a readable Valleyfree manifest")

// ReadManifest reads the manifest of an output folder of any format. It fills in
// the results that format 1 did not list, but leaves FormatVersion as it is on disk.
func ReadManifest(dir string) (*Manifest, error) {
	name := filepath.Join(dir, manifestName)
	text, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s holds no finished run: %w", dir, err)
	} else if err != nil {
		return nil, err
	}
	m, err := parseManifest(text, name)
	if err == nil && m.FormatVersion == 1 {
		m.Results = resultsOfFormat1(dir, m)
	}
	return m, err
}

// ReadSoFar is [ReadManifest] for a run that may not have ended. It also lists
// the analyses whose receipts show them to be whole. Shards leave such analyses,
// because they do not update the manifest.
func ReadSoFar(dir string) (*Manifest, error) {
	m, err := ReadManifest(dir)
	if err != nil || !m.Finished.IsZero() {
		return m, err
	}
	entries, err := readEntries(dir, m)
	if err != nil {
		return nil, err
	}
	return m.withResults(withManifest(entries)), nil
}

func parseManifest(text []byte, name string) (*Manifest, error) {
	var version struct {
		N int `json:"format_version"`
	}
	if json.Unmarshal(text, &version) == nil && version.N > FormatVersion {
		return nil, fmt.Errorf("%s has format version %d, and this release reads up to %d; upgrade it", name, version.N, FormatVersion)
	}
	m := new(Manifest)
	err := json.Unmarshal(text, m)
	if err != nil || m.FormatVersion < 1 || m.Study == "" || !m.listsWholeTables() || slices.ContainsFunc(m.Results, Result.hasUnsafePath) {
		return nil, fmt.Errorf("%s: %w", name, errNotManifest)
	}
	return m, nil
}

func (r Result) hasUnsafePath() bool { return !isPlainName(r.Name) || !allLocal(r.PartialFiles) }

// listsWholeTables reports whether the list of files is valid. Every path must be
// inside the folder, each table's parts must be numbered from 0 without gaps or
// repeats, and a complete run must have at least one file.
func (m *Manifest) listsWholeTables() bool {
	listed := make(map[string]bool)
	parts := make(map[string]int)
	for _, f := range m.Files {
		listed[f.Path] = true
		if table := f.Table(); table != "" {
			parts[table]++
		}
	}
	for table, count := range parts {
		for part := range count {
			if !listed[PartPath(table, part)] {
				return false
			}
		}
	}
	return allLocal(m.Files) && (len(m.Files) > 0 || !m.Complete)
}

// withResults returns a copy of m, in the current format, that lists exactly the given results.
func (m *Manifest) withResults(entries []*Entry) *Manifest {
	out := *m
	out.FormatVersion, out.Results, out.Unfinished = FormatVersion, nil, nil
	out.Analyses, out.Files, out.Timings = []string{}, []File{}, make(map[string]float64)
	for _, e := range entries {
		r, files := e.result, e.Files()
		r.Tables, r.PartialFiles, r.Seconds = TablesOf(files), nil, toMillisecond(r.Seconds)
		if r.Whole {
			out.Files = append(out.Files, files...)
		} else {
			r.PartialFiles = files
		}
		switch {
		case r.Name == Report, r.Whole && len(files) == 0: // an analysis without files had nothing to compute
		case r.Whole:
			out.Analyses = append(out.Analyses, r.Name)
			out.Timings[r.Name] = r.Seconds
		case r.PartCount > 0 || len(files) > 0:
			out.Unfinished = append(out.Unfinished, r.Name)
		}
		out.Results = append(out.Results, r)
	}
	if out.Finished.IsZero() {
		out.Unfinished = append(out.Unfinished, Report)
	}
	out.Complete = len(out.Unfinished) == 0 && len(out.Files) > 0
	return &out
}

func toMillisecond(seconds float64) float64 { return math.Round(seconds*1000) / 1000 }

// Verify returns the manifest of a folder, and an error that lists every way
// in which the run is incomplete or the files differ from the manifest.
func Verify(dir string) (*Manifest, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	var faults []error
	if !m.Complete {
		faults = append(faults, fmt.Errorf("the run in %s is not complete; unfinished: %s", dir, strings.Join(m.Unfinished, ", ")))
	}
	listed := make(map[string]bool)
	for _, f := range m.Files {
		faults = append(faults, f.Check(dir))
		listed[f.Path] = true
	}
	for _, table := range TablesOf(m.Files) {
		for _, found := range parquetFiles(dir, table) {
			if !listed[found] {
				faults = append(faults, fmt.Errorf("%s is not in the manifest, yet would be read as part of its table", filepath.Join(dir, found)))
			}
		}
	}
	return m, errors.Join(faults...)
}
