package settings

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
)

// Key describes one key of the study file.
type Key struct {
	Name    string // the full name, such as "ingest.family"
	Takes   string // the values that it takes, in words
	Default string // as YAML
	Doc     string
}

// Keys describes every key, in the order of the struct fields.
func Keys() []Key {
	var keys []Key
	for _, f := range Default().root().leaves() {
		key := Key{Name: f.key, Takes: f.describe(), Default: f.tag.Get("default"), Doc: f.tag.Get("doc")}
		if kind := f.value.Kind(); key.Default == "" && kind != reflect.Slice && kind != reflect.Array {
			key.Default = fmt.Sprint(f.encode())
		}
		keys = append(keys, key)
	}
	return keys
}

// describe says in words which values f takes.
func (f field) describe() string {
	if s, ok := f.selection(); ok {
		_, _, list := s.parts()
		return "all, a sample size, or " + f.with(list).describe()
	}
	if value, text := f.orText(); text != nil {
		return value.describe() + " or a selector"
	}
	if parts := f.tuple(); parts != nil {
		var items []string
		for _, part := range parts {
			items = append(items, strings.TrimPrefix(part.describe(), "an "))
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	switch f.value.Type() {
	case asnType:
		return "an ASN"
	case fileType, folderType:
		return "a path"
	case patternType:
		return "a path, glob or URL"
	case durationType:
		return "a duration with its unit" + f.describeBounds()
	}
	switch f.value.Kind() {
	case reflect.Struct:
		var names []string
		for _, child := range f.fields() {
			names = append(names, child.name())
		}
		return "{" + strings.Join(names, ", ") + "}"
	case reflect.Slice:
		return "a list, each item " + f.item().describe()
	case reflect.Array:
		item := strings.TrimPrefix(strings.TrimPrefix(f.item().describe(), "an "), "a ")
		return "[" + item + strings.Repeat(", "+item, f.value.Len()-1) + "]"
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		if allowed := f.enum(); allowed != nil {
			return "one of " + strings.Join(allowed, ", ")
		}
		return "text"
	case reflect.Float32, reflect.Float64:
		return "a number" + f.describeBounds()
	default:
		return "a whole number" + f.describeBounds()
	}
}

func (f field) describeBounds() string {
	low, high := f.tag.Get("min"), f.tag.Get("max")
	switch {
	case low != "" && high != "":
		return " from " + low + " to " + high
	case low != "":
		return ", at least " + low
	case high != "":
		return ", at most " + high
	default:
		return ""
	}
}

type object = map[string]any

// JSONSchema returns a JSON Schema for study files, which editors can use for
// completion and validation. It describes nested keys, but not their dotted shorthand.
func JSONSchema() ([]byte, error) {
	schema := Default().root().schema()
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "Valleyfree study file"
	text, err := json.MarshalIndent(schema, "", "  ")
	return append(text, '\n'), err
}

func (f field) schema() object {
	if s, ok := f.selection(); ok {
		_, _, list := s.parts()
		return object{"anyOf": []object{
			{"const": "all"},
			{"type": "integer", "minimum": 0},
			{"type": "array", "items": f.with(list).item().schema()},
		}}
	}
	if value, text := f.orText(); text != nil {
		return object{"anyOf": []object{value.schema(), {"type": "string"}}}
	}
	if parts := f.tuple(); parts != nil {
		var items []object
		for _, part := range parts {
			items = append(items, part.schema())
		}
		return object{"type": "array", "items": object{"anyOf": items}, "minItems": len(parts), "maxItems": len(parts)}
	}
	switch f.value.Type() {
	case asnType:
		return object{"type": []string{"number", "string"}, "minimum": 0, "pattern": `^([Aa][Ss])?[0-9]+(\.[0-9]+)?$`}
	case durationType:
		return object{"type": []string{"string", "integer"}, "minimum": 0, "maximum": 0, "pattern": `^([0-9.]+(ns|us|µs|ms|s|m|h))+$`}
	}
	switch f.value.Kind() {
	case reflect.Struct:
		return f.sectionSchema()
	case reflect.Slice:
		return object{"anyOf": []object{{"type": "array", "items": f.item().schema()}, f.item().schema()}}
	case reflect.Array:
		return object{"type": "array", "items": f.item().schema(), "minItems": f.value.Len(), "maxItems": f.value.Len()}
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.String:
		if allowed := f.enum(); allowed != nil {
			return object{"enum": allowed}
		}
		return object{"type": "string"}
	default:
		return f.numberSchema()
	}
}

func (f field) sectionSchema() object {
	properties := make(object)
	for _, child := range f.fields() {
		schema := child.schema()
		if doc := child.tag.Get("doc"); doc != "" {
			schema["description"] = doc
		}
		if child.tag.Get("default") != "" && !child.value.IsZero() {
			schema["default"] = child.encode()
		}
		properties[child.name()] = schema
	}
	return object{"type": "object", "properties": properties, "additionalProperties": false}
}

func (f field) numberSchema() object {
	schema := object{"type": "integer"}
	if f.value.CanFloat() {
		schema["type"] = "number"
	}
	if f.value.CanUint() {
		schema["minimum"] = 0
	}
	for tag, keyword := range map[string]string{"min": "minimum", "max": "maximum"} {
		if bound, ok := f.bound(tag); ok {
			schema[keyword] = bound
		}
	}
	return schema
}
