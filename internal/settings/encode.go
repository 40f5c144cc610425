package settings

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"
)

// MarshalJSON writes every key, in a form that is itself a study file.
func (s *Settings) MarshalJSON() ([]byte, error) { return json.Marshal(s.root().encode()) }

// UnmarshalJSON applies what [Settings.MarshalJSON] wrote. It does not use the
// YAML parser, because YAML forbids some characters that JSON allows.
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

// Fingerprint returns a string that changes whenever the value of one of the given
// keys or sections changes. For a [File] it records only whether one is set, and
// not its path; callers hash the file's content instead. It panics on an unknown key.
func (s *Settings) Fingerprint(keys ...string) string {
	values := make(map[string]any)
	for _, key := range keys {
		values[key] = s.mustFind(key).encodeWith(func(f field) any {
			if f.namesFile() {
				return "a file"
			}
			return f.scalar()
		})
	}
	return fmt.Sprintf("%#v", values) // maps print in key order
}

// ListsItems reports whether a key is a [Selection] that is set to an explicit list,
// as opposed to "all" or a sample size. It panics on an unknown key.
func (s *Settings) ListsItems(key string) bool {
	selected, ok := s.mustFind(key).selection()
	if !ok {
		return false
	}
	_, _, list := selected.parts()
	return list.Len() > 0
}

// FilesOf returns the files that the given keys or sections name, in their order.
func (s *Settings) FilesOf(keys ...string) []File {
	var files []File
	for _, key := range keys {
		files = append(files, s.mustFind(key).files()...)
	}
	return files
}

// Files returns the sorted paths of all files that the settings refer to, apart
// from those under the key inputs.
func (s *Settings) Files() []File {
	return slices.Compact(slices.Sorted(slices.Values(s.root().files())))
}

func (s *Settings) mustFind(key string) field {
	f, ok := s.root().lookup(key)
	if !ok {
		panic(fmt.Sprintf("settings: no key %q", key))
	}
	return f
}

func (f field) namesFile() bool { return f.value.Type() == fileType && f.value.String() != "" }

func (f field) files() (files []File) {
	f.encodeWith(func(f field) any {
		if f.namesFile() {
			files = append(files, File(f.value.String()))
		}
		return nil
	})
	return files
}
