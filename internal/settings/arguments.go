package settings

import (
	"path/filepath"
	"slices"
	"strings"
)

// FromArguments builds the settings of a study. The args are inputs and at most one
// study file, which is recognised by its extension. The assignments are applied
// after the study file, as by [Settings.Set].
func FromArguments(args, assignments []string) (*Settings, error) {
	s := Default()
	var file string
	var inputs []Pattern
	for _, arg := range args {
		if !isStudyFile(arg) {
			inputs = append(inputs, Pattern(arg))
			continue
		}
		if file != "" {
			return nil, Errorf("", "%s and %s are both study files; a run takes one", file, arg)
		}
		file = arg
		if err := s.ReadFile(file); err != nil {
			return nil, err
		}
	}
	if err := s.Set(assignments...); err != nil {
		return nil, err
	}
	s.Inputs = append(s.Inputs, inputs...)
	return s, s.Validate()
}

func isStudyFile(arg string) bool {
	return !Pattern(arg).IsURL() && slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(arg)))
}

// FetchesArchives reports whether the study takes inputs from archives, by date.
func (s *Settings) FetchesArchives() bool {
	archives, err := s.Fetch.Archives()
	return len(archives) > 0 || err != nil
}
