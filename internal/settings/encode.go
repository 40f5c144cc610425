package settings

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"go.yaml.in/yaml/v3"
)

// MarshalJSON writes every key, in a form that is itself a study file.
func (s *Settings) MarshalJSON() ([]byte, error) { return json.Marshal(s.root().encode()) }

// UnmarshalJSON applies what [Settings.MarshalJSON] wrote. It does not go by
// way of YAML text, which forbids some characters that JSON allows.
func (s *Settings) UnmarshalJSON(text []byte) error {
	in := json.NewDecoder(bytes.NewReader(text))
	in.UseNumber()
	var value any
	if err := in.Decode(&value); err != nil {
		return err
	}
	d := decoder{where: func(int) string { return "" }}
	return d.decode(nodeOf(value), s.root())
}

func nodeOf(value any) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str"}
	switch value := value.(type) {
	case map[string]any:
		n.Kind = yaml.MappingNode
		for key, item := range value {
			n.Content = append(n.Content, nodeOf(key), nodeOf(item))
		}
	case []any:
		n.Kind = yaml.SequenceNode
		for _, item := range value {
			n.Content = append(n.Content, nodeOf(item))
		}
	default:
		n.Value = fmt.Sprint(value)
	}
	return n
}

// Fingerprint returns a text that changes whenever the value of one of the
// given keys or sections does. It panics on a name that is neither.
func (s *Settings) Fingerprint(keys ...string) string {
	values := make(map[string]any)
	for _, key := range keys {
		f, ok := s.root().lookup(key)
		if !ok {
			panic(fmt.Sprintf("settings: no key %q", key))
		}
		values[key] = f.encode()
	}
	return fmt.Sprintf("%#v", values) // maps print in key order
}

// Files returns the files that keys other than inputs name.
func (s *Settings) Files() []File {
	var files []File
	var collect func(f field)
	collect = func(f field) {
		switch {
		case f.value.Type() == fileType && f.value.String() != "":
			files = append(files, File(f.value.String()))
		case f.isSection():
			for _, child := range f.fields() {
				collect(child)
			}
		case f.value.Kind() == reflect.Slice:
			for _, item := range f.value.Seq2() {
				collect(f.with(item))
			}
		}
	}
	collect(s.root())
	slices.Sort(files)
	return slices.Compact(files)
}
