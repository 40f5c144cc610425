package study

// A stored result is reused if its cache key equals the key that the run computes.
//
// Releases may compute keys differently, so the stored key alone is not enough.
// The running build also recomputes the key of each stored result from what the
// manifest records: the settings, the inputs, and the result's version and graph
// hash. It reads those settings like a study file. So a setting that is newer than
// the folder counts as having its default value, while a default that has changed
// between releases invalidates the result like any other change.

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/ingest/about"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/topology"
)

// cacheKey hashes everything that the analysis's rows depend on. It takes the
// version and the hashes of the graph from spec.
func (s *step) cacheKey(spec store.Spec, config *settings.Settings, inputs []store.Input) string {
	keys := s.keys(config, inputs)
	values := []any{s.Name, spec.Version, config.Fingerprint(keys...)}
	for _, file := range config.FilesOf(keys...) {
		values = append(values, inputAt(file, inputs).SHA256)
	}
	for _, in := range inputs {
		if s.reads(config, in, inputs) {
			values = append(values, in.Name, in.SHA256)
		}
	}
	if !s.makesGraph {
		values = append(values, config.Seed, spec.Graph)
	}
	if s.usesAbout(config) {
		values = append(values, spec.About)
	}
	if config.Output.Counts != countsAuto { // only auto accepts stored tables of either width
		values = append(values, config.Output.Counts)
	}
	return digest(values...)
}

// storedKey returns the cache key that this build gives to a stored result, or ""
// if this build cannot read the manifest's settings.
func (s *step) storedKey(spec store.Spec, m *store.Manifest) string {
	config := settings.Default()
	if config.UnmarshalJSON(m.Settings) != nil {
		return ""
	}
	return s.cacheKey(spec, config, m.Inputs)
}

// readsRoutes reports whether the analysis reads any dump or list of paths. It then also
// depends on how paths are cleaned: on the section ingest, and on the files that name route servers.
func (s *step) readsRoutes(config *settings.Settings, inputs []store.Input) bool {
	return s.Reads != nil && slices.ContainsFunc(inputs, func(in store.Input) bool {
		return ingest.Kind(in.Kind).HasRoutes() && s.Reads(config, ingest.Kind(in.Kind))
	})
}

func (s *step) keys(config *settings.Settings, inputs []store.Input) []string {
	if s.readsRoutes(config, inputs) {
		return append(s.Keys(config), "ingest")
	}
	return s.Keys(config)
}

func (s *step) reads(config *settings.Settings, input store.Input, inputs []store.Input) bool {
	kind := ingest.Kind(input.Kind)
	return s.makesGraph || s.Reads != nil && s.Reads(config, kind) || kind.ShapesGraph() && s.readsRoutes(config, inputs)
}

func (s *step) usesAbout(config *settings.Settings) bool { return s.About != nil && s.About(config) }

// inputNames returns the names of the inputs that the analysis's rows depend on.
func (s *step) inputNames(config *settings.Settings, inputs []store.Input) []string {
	var names []string
	for _, file := range config.FilesOf(s.Keys(config)...) {
		names = append(names, inputAt(file, inputs).Name)
	}
	for _, in := range inputs {
		if s.reads(config, in, inputs) {
			names = append(names, in.Name)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// inputAt returns the input that corresponds to a path in the settings. It matches
// by name, because the file may have been deleted since the run. An input's name
// is the shortest suffix of its path that is unique among the inputs.
func inputAt(file settings.File, inputs []store.Input) (found store.Input) {
	path := words.Legible(filepath.ToSlash(string(file)))
	for _, in := range inputs {
		if strings.HasSuffix(path, "/"+strings.TrimPrefix(in.Name, "/")) && len(in.Name) > len(found.Name) {
			found = in
		}
	}
	return found
}

func digest(values ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%#v", values)))
}

// hashGraph hashes a graph's links and its tier-1 set. Output folders store these
// hashes, so any change to this function invalidates all stored results.
func hashGraph(g *topology.Graph) string {
	var text []byte
	for _, l := range g.Links() {
		text = binary.BigEndian.AppendUint64(text, uint64(l.A)<<32|uint64(l.B))
		text = append(text, byte(l.Rel), 0)
		if l.Inferred {
			text[len(text)-1] = 1
		}
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(text, slices.Sorted(slices.Values(g.ASNs(g.Tier1()))))))
}

func hashAbout(d *about.Directory) (string, error) {
	hash := sha256.New()
	err := json.NewEncoder(hash).Encode(d.All())
	return hex.EncodeToString(hash.Sum(nil)), err
}
