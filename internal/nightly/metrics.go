package nightly

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/atomicfile"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Outcome is how a run ended.
type Outcome struct {
	Study          string // the key output.study; empty if it is not set, or the settings could not be read
	Folder         string // the output folder, whose name labels the metrics if Study is empty
	Started, Ended time.Time
	ExitCode       int
	Shown          *study.Presentation // nil after a failure, or after running only a shard
}

const lastSuccess = "last_success_timestamp_seconds"

// CheckMetrics returns an error if [WriteMetrics] would replace something other than an earlier
// metrics file or an empty file: for example a user's file, a symbolic link or /dev/null.
func CheckMetrics(path string) error {
	info, err := os.Lstat(path)
	if err != nil {
		return nil // there is nothing to overwrite; WriteMetrics reports a path that cannot be written
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file, and would be replaced by one", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	const start = "# HELP valleyfree_"
	head, err := io.ReadAll(io.LimitReader(f, int64(len(start))))
	if err == nil && len(head) > 0 && string(head) != start {
		return fmt.Errorf("%s holds something other than our metrics, and would be lost", path)
	}
	return err
}

// WriteMetrics replaces a file for the textfile collector of Prometheus's node
// exporter. After a failure it keeps the time of the last success. It also keeps
// the study's label, which is unknown if the study file could not be read.
func WriteMetrics(path string, o Outcome) error {
	var m metrics
	var succeeded, succeededAt float64
	if o.ExitCode == 0 {
		succeeded, succeededAt = 1, float64(o.Ended.Unix())
	} else {
		m.study, succeededAt = earlierSuccess(path)
	}
	if o.Study != "" {
		m.study = label("study", o.Study)
	} else if m.study == "" {
		folder, _ := filepath.Abs(o.Folder)
		m.study = label("study", filepath.Base(folder))
	}
	m.gauge("success", "1 if the last run succeeded, otherwise 0.")(succeeded)
	m.gauge("exit_code", "The exit code of the last run.")(float64(o.ExitCode))
	m.gauge("last_run_timestamp_seconds", "When the last run ended.")(float64(o.Ended.Unix()))
	m.gauge(lastSuccess, "When the last successful run ended; 0 if none has.")(succeededAt)
	m.gauge("duration_seconds", "The wall time of the last run.")(o.Ended.Sub(o.Started).Seconds())
	if o.Shown != nil {
		m.addResults(o.Shown)
	}
	return atomicfile.Write(path, filepath.Dir(path), func(w io.Writer) error {
		_, err := io.WriteString(w, m.String())
		return err
	})
}

var lastSuccessSample = regexp.MustCompile(`(?m)^valleyfree_` + lastSuccess + `(?:\{(.*)\})? (\S+)$`)

// earlierSuccess reads the label and the time of the last success from an earlier metrics file.
func earlierSuccess(path string) (study string, seconds float64) {
	text, _ := os.ReadFile(path) // a missing file means that there was no earlier success
	if sample := lastSuccessSample.FindStringSubmatch(string(text)); sample != nil {
		study = sample[1]
		seconds, _ = strconv.ParseFloat(sample[2], 64)
	}
	return study, seconds
}

type metrics struct {
	strings.Builder
	study string // the label of every sample, as study="NAME"
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func label(name, value string) string { return name + `="` + labelEscaper.Replace(value) + `"` }

// gauge writes the header of a metric, and returns a function that adds one sample to it.
// That function takes the labels as alternating names and values.
func (m *metrics) gauge(name, help string) func(value float64, labels ...string) {
	name = "valleyfree_" + name
	fmt.Fprintf(m, "# HELP %s %s\n# TYPE %s gauge\n", name, help, name)
	return func(value float64, labels ...string) {
		pairs := []string{m.study}
		for i := 0; i < len(labels); i += 2 {
			pairs = append(pairs, label(labels[i], labels[i+1]))
		}
		fmt.Fprintln(m, name+"{"+strings.Join(pairs, ",")+"}", strconv.FormatFloat(value, 'f', -1, 64))
	}
}

func (m *metrics) addResults(shown *study.Presentation) {
	synthetic := 0.0
	if shown.Manifest.Synthetic {
		synthetic = 1
	}
	m.gauge("synthetic", "1 if the inputs are synthetic, otherwise 0.")(synthetic)
	m.gauge("warnings", "The number of warnings in the report.")(float64(len(shown.Manifest.Warnings)))
	m.gauge("fallbacks", "The number of archives whose file was due, but was replaced by an older one or left out.")(float64(len(shown.Manifest.Fallbacks)))
	seconds := m.gauge("analysis_seconds", "The wall time of each analysis.")
	for _, name := range shown.Manifest.Analyses {
		seconds(shown.Manifest.Timings[name], "analysis", name)
	}
	finding := m.gauge("finding", "The numeric findings of the table summary.")
	for _, page := range shown.Pages {
		for _, f := range page.Findings {
			if f.Text == "" {
				finding(f.Value, "analysis", page.Analysis.Name, "name", f.Name)
			}
		}
	}
}
