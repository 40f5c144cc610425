// Package vary expands lists of values for study keys into one study for each combination.
package vary

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// MaxCombinations limits the number of studies; a larger number is probably a mistake.
const MaxCombinations = 100

// A Combination has one value for each varied key.
type Combination struct {
	Keys   []string
	Values []string // in YAML
}

// Expand returns every combination of lists of the form KEY=A,B,C. The last key
// changes fastest. Each key's numbers and durations are in ascending order, and are followed
// by its other values in the order given.
func Expand(lists []string) ([]Combination, error) {
	var keys []string
	rows := [][]string{nil}
	for _, list := range lists {
		key, text, ok := strings.Cut(list, "=")
		key = strings.TrimSpace(key)
		if !ok || key == "" {
			return nil, fmt.Errorf("want KEY=A,B,C, not %q", list)
		}
		for _, other := range keys {
			if strings.HasPrefix(key+".", other+".") || strings.HasPrefix(other, key+".") {
				return nil, fmt.Errorf("%s is varied twice", max(key, other))
			}
		}
		values, err := split(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		if len(rows)*len(values) > MaxCombinations {
			return nil, fmt.Errorf("there are more than %d combinations", MaxCombinations)
		}
		var longer [][]string
		for _, row := range rows {
			for _, value := range values {
				longer = append(longer, append(slices.Clone(row), value))
			}
		}
		keys, rows = append(keys, key), longer
	}
	combinations := make([]Combination, len(rows))
	for i, row := range rows {
		combinations[i] = Combination{keys, row}
	}
	return combinations, nil
}

// split divides text at its commas, and sorts the values. A value extends to the first
// comma before which it is valid YAML, so lists, mappings and quoted strings stay whole.
func split(text string) ([]string, error) {
	var values, pending []string
	for piece := range strings.SplitSeq(text, ",") {
		pending = append(pending, piece)
		value := strings.TrimSpace(strings.Join(pending, ","))
		if value == "" {
			return nil, fmt.Errorf("%q has an empty value", text)
		}
		if yaml.Unmarshal([]byte(value), new(yaml.Node)) == nil {
			values, pending = append(values, value), nil
		}
	}
	if len(pending) > 0 {
		return nil, fmt.Errorf("%q is not valid YAML", strings.Join(pending, ","))
	}
	if len(values) < 2 {
		return nil, fmt.Errorf("want at least two values separated by commas, not %q", text)
	}
	slices.SortStableFunc(values, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	return values, nil
}

func rank(value string) float64 {
	if x, ok := Number(value); ok {
		return x
	}
	return math.Inf(1)
}

// Number returns the value of a finite number, or of a duration in seconds.
func Number(value string) (x float64, ok bool) {
	if d, err := time.ParseDuration(value); err == nil {
		return d.Seconds(), true
	}
	x, err := strconv.ParseFloat(value, 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// Assignments returns the combination as a list of KEY=VALUE.
func (c Combination) Assignments() []string {
	assignments := make([]string, len(c.Keys))
	for i, key := range c.Keys {
		assignments[i] = key + "=" + c.Values[i]
	}
	return assignments
}

func (c Combination) String() string { return strings.Join(c.Assignments(), ", ") }

var unsafeInName = regexp.MustCompile(`[^a-z0-9._-]+`)

// Folder returns a name for the combination's folder, such as "seed-2+stamp.rule-any".
// If the name cannot show the values exactly, it ends in a hash of them. It has no "=",
// which DuckDB and Spark would read as a column that overrides a table's own.
func (c Combination) Folder() string {
	const longest = 100
	parts, exact := make([]string, len(c.Keys)), true
	safe := func(text string) string {
		name := strings.Trim(unsafeInName.ReplaceAllString(strings.ToLower(text), "_"), "_.")
		exact = exact && name == text
		return name
	}
	for i, key := range c.Keys {
		parts[i] = safe(key) + "-" + safe(c.Values[i])
	}
	name := strings.Join(parts, "+")
	if exact && len(name) <= longest {
		return name
	}
	return fmt.Sprintf("%.*s-%.4x", longest, name, sha256.Sum256(fmt.Appendf(nil, "%q", c.Assignments())))
}
