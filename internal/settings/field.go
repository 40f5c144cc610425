package settings

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/valleyfree-project/valleyfree/topology"
)

var (
	asnType      = reflect.TypeFor[topology.ASN]()
	durationType = reflect.TypeFor[time.Duration]()
	fileType     = reflect.TypeFor[File]()
	folderType   = reflect.TypeFor[Folder]()
	patternType  = reflect.TypeFor[Pattern]()
)

// field is one key, section or list item of the settings, with its dotted key and
// its struct tags.
type field struct {
	key   string
	tag   reflect.StructTag
	value reflect.Value // addressable
}

func (s *Settings) root() field { return field{value: reflect.ValueOf(s).Elem()} }

func (f field) name() string { return f.tag.Get("yaml") }

func (f field) selection() (selection, bool) {
	s, ok := f.value.Addr().Interface().(selection)
	return s, ok
}

// isSection reports whether f is a mapping of further keys.
func (f field) isSection() bool {
	_, isSelection := f.selection()
	_, text := f.orText()
	return f.value.Kind() == reflect.Struct && !isSelection && text == nil && f.tuple() == nil
}

// tuple returns the fields of a struct that is written as a list, such as [LinkEdit].
// Each has the key of f and its own tags. For any other value it returns nil.
func (f field) tuple() []field {
	if _, ok := f.value.Addr().Interface().(interface{ tuple() }); !ok {
		return nil
	}
	var parts []field
	for def, value := range f.value.Fields() {
		parts = append(parts, field{key: f.key, tag: def.Tag, value: value})
	}
	return parts
}

// fields returns the keys of a section.
func (f field) fields() []field {
	var fields []field
	for def, value := range f.value.Fields() {
		if !def.IsExported() {
			continue
		}
		key := strings.TrimPrefix(f.key+"."+def.Tag.Get("yaml"), ".")
		fields = append(fields, field{key: key, tag: def.Tag, value: value})
	}
	if s, ok := f.value.Addr().Interface().(*Settings); ok {
		fields = append(fields, s.declaredFields()...)
	}
	return fields
}

// leaves returns all keys below f, at any depth, that are not sections.
func (f field) leaves() []field {
	if !f.isSection() {
		return []field{f}
	}
	var leaves []field
	for _, child := range f.fields() {
		leaves = append(leaves, child.leaves()...)
	}
	return leaves
}

// with returns a field for a value inside f, such as a list item. The new field has
// the key and the tags of f.
func (f field) with(value reflect.Value) field { return field{key: f.key, tag: f.tag, value: value} }

// item returns a blank item of a list or an array.
func (f field) item() field { return f.with(reflect.New(f.value.Type().Elem()).Elem()) }

// setDefaults gives every key of a section the value of its default tag.
func setDefaults(section reflect.Value) {
	for _, f := range (field{value: section}).leaves() {
		text, ok := f.tag.Lookup("default")
		if !ok {
			continue
		}
		node, err := parseYAML([]byte(text))
		if err == nil {
			err = (&decoder{where: func(int) string { return "default" }}).decode(node, f)
		}
		if err != nil {
			panic(fmt.Sprintf("settings: bad default tag: %v", err))
		}
	}
}

// credentials matches a URL up to the end of its user name and password.
var credentials = regexp.MustCompile(`^(\w+://)[^/]*@`)

// encode returns f as the plain maps, lists and scalars that decode reads.
func (f field) encode() any { return f.encodeWith(field.scalar) }

func (f field) encodeWith(scalar func(field) any) any {
	if s, ok := f.selection(); ok {
		switch all, sample, list := s.parts(); {
		case *all:
			return "all"
		case list.Len() > 0:
			return f.with(list).encodeWith(scalar)
		default:
			return *sample
		}
	}
	if value, text := f.orText(); text != nil && *text != "" {
		return *text
	} else if text != nil {
		return value.encodeWith(scalar)
	}
	if parts := f.tuple(); parts != nil {
		items := make([]any, len(parts))
		for i, part := range parts {
			items[i] = part.encodeWith(scalar)
		}
		return items
	}
	switch f.value.Kind() {
	case reflect.Struct:
		section := make(map[string]any)
		for _, child := range f.fields() {
			section[child.name()] = child.encodeWith(scalar)
		}
		return section
	case reflect.Slice, reflect.Array:
		items := make([]any, f.value.Len())
		for i := range items {
			items[i] = f.with(f.value.Index(i)).encodeWith(scalar)
		}
		return items
	default:
		return scalar(f)
	}
}

// scalar returns the value of f for encoding. It removes the user name and password
// from URLs, because settings are published together with results.
func (f field) scalar() any {
	if d, ok := f.value.Interface().(time.Duration); ok {
		return d.String()
	}
	if f.value.Kind() == reflect.String {
		return credentials.ReplaceAllString(f.value.String(), "$1")
	}
	return f.value.Interface()
}
