package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxStudyBytes is the size limit for a study file.
const maxStudyBytes = 16 << 20

// Default returns the settings of an empty study file.
func Default() *Settings {
	s := &Settings{declared: make(map[string]any)}
	for name, keys := range sections {
		s.declared[name] = reflect.New(keys).Interface()
	}
	setDefaults(reflect.ValueOf(s).Elem())
	return s
}

// ReadFile applies a study file to s.
func (s *Settings) ReadFile(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return &Error{Err: err}
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, maxStudyBytes+1))
	if err != nil {
		return &Error{Err: err}
	}
	if len(text) > maxStudyBytes {
		return &Error{Where: path, Err: fmt.Errorf("a study file may have at most %d MiB", maxStudyBytes>>20)}
	}
	return s.Parse(text, path, filepath.Dir(path))
}

// Parse applies the text of a study file to s. Errors refer to the file by name,
// and relative paths in the file start at dir.
func (s *Settings) Parse(text []byte, name, dir string) error {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil || !utf8.Valid(text) {
		return &Error{Where: name, Err: errors.New("not UTF-8 or UTF-16 text; save it as UTF-8")}
	}
	node, err := parseYAML(text)
	if err != nil {
		return &Error{Where: name, Err: err}
	}
	d := decoder{dir: dir, where: func(line int) string { return fmt.Sprintf("%s:%d", name, line) }}
	return d.decode(node, s.root())
}

// Set applies each "key=value", where the key is dotted and the value is YAML.
func (s *Settings) Set(assignments ...string) error {
	for _, assignment := range assignments {
		if err := s.set(assignment); err != nil {
			return err
		}
	}
	return nil
}

func (s *Settings) set(assignment string) error {
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return Errorf("", "want key=value, not %q", assignment)
	}
	node, err := parseYAML([]byte(value))
	if err != nil {
		return &Error{Key: key, Err: err}
	}
	d := decoder{where: func(int) string { return "" }}
	pair := []*yaml.Node{{Kind: yaml.ScalarNode, Value: strings.TrimSpace(key)}, node}
	return d.decode(&yaml.Node{Kind: yaml.MappingNode, Content: pair}, s.root())
}

// Validate checks the keys that constrain one another.
func (s *Settings) Validate() error {
	for _, section := range s.root().fields() {
		if v, ok := section.value.Addr().Interface().(interface{ Validate() error }); ok {
			if err := v.Validate(); IsError(err) {
				return err
			} else if err != nil {
				return &Error{Key: section.key, Err: err}
			}
		}
	}
	return nil
}

// parseYAML returns the one document of text, or a null if there is none.
func parseYAML(text []byte) (*yaml.Node, error) {
	docs := yaml.NewDecoder(bytes.NewReader(text))
	root := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	for {
		var doc yaml.Node
		if err := docs.Decode(&doc); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, fmt.Errorf("not valid YAML: %s%s", strings.TrimPrefix(err.Error(), "yaml: "), likelyCause(text))
		}
		if len(doc.Content) == 0 || isNull(doc.Content[0]) {
			continue
		}
		if !isNull(root) {
			return nil, fmt.Errorf("line %d: a study file holds one YAML document", doc.Line)
		}
		root = doc.Content[0]
	}
}

// commonMistakes are common mistakes that come from editors and from copying web pages. The
// YAML parser's errors do not identify them.
var commonMistakes = []struct {
	pattern *regexp.Regexp
	what    string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "is indented with a tab; use spaces"},
	{regexp.MustCompile(`(?m)^[^#\n]*\x{a0}`), "has a no-break space; use a plain one"},
	{regexp.MustCompile("(?m)^```"), "is a Markdown code fence; remove it"},
}

// likelyCause returns a hint to append to a YAML error if text has one of the
// common mistakes, or "" if it has none.
func likelyCause(text []byte) string {
	for _, mistake := range commonMistakes {
		if at := mistake.pattern.FindIndex(text); at != nil {
			return fmt.Sprintf("; line %d %s", 1+bytes.Count(text[:at[0]], []byte{'\n'}), mistake.what)
		}
	}
	return ""
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }
