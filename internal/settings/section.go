package settings

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// Section is a part of the study file that another package declares. Its keys
// are the fields of the struct Keys.
type Section[Keys any] struct{ name string }

// sections holds the type of each section's keys, by name.
var sections = make(map[string]reflect.Type)

// NewSection registers a section of the study file. Call it only to initialise a
// package-level variable.
func NewSection[Keys any](name string) Section[Keys] {
	if _, taken := new(Settings).root().lookup(name); taken || sections[name] != nil {
		panic("settings: the key " + name + " is declared twice")
	}
	sections[name] = reflect.TypeFor[Keys]()
	return Section[Keys]{name}
}

// Of returns the values of the section's keys in the settings s.
func (c Section[Keys]) Of(s *Settings) *Keys { return s.declared[c.name].(*Keys) }

// declaredFields returns the sections that other packages declare, by name.
func (s *Settings) declaredFields() []field {
	var fields []field
	for _, name := range slices.Sorted(maps.Keys(s.declared)) {
		fields = append(fields, field{
			key: name, tag: reflect.StructTag(fmt.Sprintf("yaml:%q", name)), value: reflect.ValueOf(s.declared[name]).Elem(),
		})
	}
	return fields
}
