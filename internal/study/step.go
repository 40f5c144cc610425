package study

import (
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// A step is the state of one analysis during a run.
type step struct {
	*Analysis
	makesGraph bool         // true for the first analysis of the catalog
	key        string       // the cache key under the run's inputs and settings
	inputs     []load.Input // the inputs that the analysis reads
	entry      *store.Entry // the analysis's result in the output folder

	parts    []*part // set by run.plan
	planning time.Duration
}

// addStep adds the next analysis to the run, and looks in the output folder for a
// result that the analysis can reuse or resume.
func (r *run) addStep(a *Analysis) *step {
	s := &step{Analysis: a, makesGraph: len(r.steps) == 0}
	r.steps = append(r.steps, s)
	spec := store.Spec{
		Name: a.Name, Version: a.Version, Graph: r.graphHash,
		Settings: s.keys(r.Settings, r.manifest.Inputs), Inputs: s.inputNames(r.Settings, r.manifest.Inputs),
	}
	if s.usesAbout(r.Settings) {
		spec.About = r.aboutHash
	}
	spec.Key = s.cacheKey(spec, r.Settings, r.manifest.Inputs)
	s.key, s.entry = spec.Key, r.folder.Find(spec, s.storedKey)
	s.inputs = slices.DeleteFunc(slices.Clone(r.inputs), func(in load.Input) bool { return !slices.Contains(spec.Inputs, in.Name) })
	return s
}

// setParts records how the analysis is divided into parts.
func (s *step) setParts(parts []*part) {
	paths := make([][]string, len(parts))
	for i, p := range parts {
		paths[i] = p.paths()
	}
	s.parts, s.entry = parts, s.entry.Plan(paths)
}

// dropOrphans leaves out each stored result whose [Analysis.Needs] will not be in
// the folder after this run, because some of its findings would be missing. The
// store sets such a result aside, and restores it once the needed analysis has run.
func (r *run) dropOrphans(todo []*step) {
	present := make(map[string]bool)
	for _, s := range r.steps {
		lacking := slices.IndexFunc(s.Needs, func(need string) bool { return !present[need] })
		if lacking >= 0 && !s.entry.Empty() {
			r.Reporter.Log.Warn("an analysis is set aside until the analysis that it needs has run", "analysis", s.Name, "needs", s.Needs[lacking])
			s.entry = s.entry.Restart()
		}
		present[s.Name] = s.entry.Whole() || slices.Contains(todo, s)
	}
}
