package diff

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// Studies lists how the settings and inputs of two runs differ.
type Studies struct {
	SettingsChanged []SettingChange `json:"settings_changed"`
	// Inputs are matched by content. A renamed file is in neither list, and a file
	// whose content changed is in both.
	InputsRemoved []Input `json:"inputs_removed"`
	InputsAdded   []Input `json:"inputs_added"`
}

// SettingChange is a study key whose value differs. The values are written as JSON.
type SettingChange struct {
	Key string `json:"key"`
	Old string `json:"old"`
	New string `json:"new"`
}

// Input is a file that only one of the two runs read.
type Input struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// String returns the file's name and the start of its hash.
func (in Input) String() string {
	return words.Legible(in.Name + " (SHA-256 " + in.SHA256[:min(8, len(in.SHA256))] + ")")
}

// CompareStudies compares the settings and the inputs of two runs.
func CompareStudies(before, after *study.Results) Studies {
	s := Studies{SettingsChanged: []SettingChange{}, InputsRemoved: inputsOnlyIn(before, after), InputsAdded: inputsOnlyIn(after, before)}
	old, now := ChoicesOf(before.Settings), ChoicesOf(after.Settings)
	for _, key := range slices.Sorted(maps.Keys(now)) {
		if key != "inputs" && old[key] != now[key] { // inputs are compared by content, not by path
			s.SettingsChanged = append(s.SettingsChanged, SettingChange{key, old[key], now[key]})
		}
	}
	return s
}

func inputsOnlyIn(run, other *study.Results) []Input {
	inOther := make(map[string]bool)
	for _, in := range other.Manifest.Inputs {
		inOther[in.SHA256] = true
	}
	only := []Input{}
	for _, in := range run.Manifest.Inputs {
		if !inOther[in.SHA256] {
			only = append(only, Input{in.Name, in.SHA256})
		}
	}
	return only
}

// Describe shortens a setting's value to what fits a line, and escapes its control characters.
func Describe(value string) string {
	const longest = 100
	if runes := []rune(value); len(runes) > longest {
		value = string(runes[:longest]) + "…"
	}
	return words.Legible(value)
}

// Choices has the value of every study key as JSON, indexed by the dotted key.
type Choices map[string]string

// ChoicesOf returns the values of a study's keys.
func ChoicesOf(s *settings.Settings) Choices {
	text, _ := s.MarshalJSON() // settings hold only values that JSON can encode
	c := make(Choices)
	c.add("", text)
	return c
}

func (c Choices) add(key string, value json.RawMessage) {
	var section map[string]json.RawMessage
	if json.Unmarshal(value, &section) != nil {
		c[key] = string(value)
	}
	for name, child := range section {
		c.add(strings.TrimPrefix(key+"."+name, "."), child)
	}
}

// unordered returns the value of a key. If the value is a list, its items are sorted.
func (c Choices) unordered(key string) string {
	var list []json.RawMessage
	if json.Unmarshal([]byte(c[key]), &list) != nil {
		return c[key]
	}
	slices.SortFunc(list, func(a, b json.RawMessage) int { return bytes.Compare(a, b) })
	return fmt.Sprintf("%s", list)
}
