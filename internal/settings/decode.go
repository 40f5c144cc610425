package settings

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/topology"
)

// maxValues limits the values in a study, because YAML aliases can expand a small
// file exponentially.
const maxValues = 4 << 20

// decoder fills fields from YAML. Unlike the YAML library's decoder, it never
// rounds a number, it accepts dotted keys, and its errors name the line and the key.
type decoder struct {
	dir    string                // the folder at which relative paths start
	where  func(line int) string // formats a position for an error
	seen   map[string]int        // the line at which each key was set
	values int                   // the number of values decoded so far
}

func (d *decoder) fail(n *yaml.Node, key string, err error) error {
	return &Error{Where: d.where(n.Line), Key: key, Err: err}
}

func (d *decoder) decode(n *yaml.Node, f field) error {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	d.values++
	if d.values > maxValues {
		return d.fail(n, f.key, fmt.Errorf("a study may hold at most %d values", maxValues))
	}
	if s, ok := f.selection(); ok {
		return d.decodeSelection(n, f, s)
	}
	if value, text := f.orText(); text != nil {
		err := d.decodeItem(n, value)
		if err != nil && n.Kind == yaml.ScalarNode && !isNull(n) && n.Value != "" {
			*text, err = n.Value, nil
		}
		return err
	}
	if parts := f.tuple(); parts != nil {
		return d.decodeTuple(n, f, parts)
	}
	switch f.value.Kind() {
	case reflect.Struct:
		return d.decodeSection(n, f)
	case reflect.Slice:
		return d.decodeList(n, f)
	case reflect.Array:
		if n.Kind != yaml.SequenceNode || len(n.Content) != f.value.Len() {
			return d.fail(n, f.key, fmt.Errorf("want %s", f.describe()))
		}
		return d.decodeItems(n.Content, f)
	default:
		if n.Kind != yaml.ScalarNode || isNull(n) {
			return d.fail(n, f.key, fmt.Errorf("want %s", f.describe()))
		}
		if err := d.setScalar(f, n.Value); err != nil {
			return d.fail(n, f.key, fmt.Errorf("want %s, not %q", f.describe(), n.Value))
		}
		return nil
	}
}

func (d *decoder) decodeTuple(n *yaml.Node, f field, parts []field) error {
	if n.Kind != yaml.SequenceNode || len(n.Content) != len(parts) {
		return d.fail(n, f.key, fmt.Errorf("want each item to be %s", f.describe()))
	}
	for i, part := range parts {
		if err := d.decode(n.Content[i], part); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) decodeSection(n *yaml.Node, section field) error {
	if isNull(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		return d.fail(n, section.key, errors.New(`want lines of "key: value"`))
	}
	if d.seen == nil {
		d.seen = make(map[string]int)
	}
	for pair := range slices.Chunk(n.Content, 2) {
		name, value := pair[0], pair[1]
		f, ok := section.lookup(name.Value)
		if !ok {
			return d.fail(name, "", section.unknown(name.Value))
		}
		if line, again := d.seen[f.key]; again && !f.isSection() {
			return d.fail(name, f.key, fmt.Errorf("already set in line %d", line))
		}
		d.seen[f.key] = name.Line
		if err := d.decode(value, f); err != nil {
			return err
		}
	}
	return nil
}

// lookup finds a key, which may be dotted, below a section.
func (f field) lookup(key string) (field, bool) {
	name, rest, dotted := strings.Cut(key, ".")
	for _, child := range f.fields() {
		if child.name() == name && !dotted {
			return child, true
		}
		if child.name() == name && child.isSection() {
			return child.lookup(rest)
		}
	}
	return field{}, false
}

// unknown returns the error for a key that the section f does not have. The error
// suggests a key with the same name in another section, or else the key with the
// most similar spelling.
func (f field) unknown(name string) error {
	typed := strings.TrimPrefix(f.key+"."+name, ".")
	var keys []string
	for _, known := range slices.Concat(f.leaves(), f.fields(), Default().root().leaves()) {
		keys = append(keys, known.key)
	}
	nearest := words.Nearest(typed, keys)
	last := typed[strings.LastIndex(typed, ".")+1:]
	if i := slices.IndexFunc(keys, func(k string) bool { return strings.HasSuffix("."+k, "."+last) }); i >= 0 && !strings.HasSuffix(nearest, last) {
		nearest = keys[i]
	}
	return fmt.Errorf("unknown key %q; did you mean %q?", typed, nearest)
}

// decodeList decodes a list. A single value counts as a list with one item.
func (d *decoder) decodeList(n *yaml.Node, f field) error {
	items := n.Content
	if isNull(n) {
		items = nil
	} else if n.Kind != yaml.SequenceNode {
		items = []*yaml.Node{n}
	}
	f.value.SetZero()
	f.value.Grow(len(items))
	f.value.SetLen(len(items))
	return d.decodeItems(items, f)
}

func (d *decoder) decodeItems(items []*yaml.Node, list field) error {
	for i, n := range items {
		if err := d.decodeItem(n, list.with(list.value.Index(i))); err != nil {
			return err
		}
	}
	return nil
}

// decodeItem decodes an item of a list. An item that is a section has its own set of keys.
func (d *decoder) decodeItem(n *yaml.Node, item field) error {
	if item.isSection() {
		outer := d.seen
		defer func() { d.seen = outer }()
		setDefaults(item.value)
		d.seen = nil
	}
	return d.decode(n, item)
}

func (d *decoder) decodeSelection(n *yaml.Node, f field, s selection) error {
	f.value.SetZero()
	all, sample, list := s.parts()
	if n.Kind == yaml.SequenceNode {
		return d.decodeList(n, f.with(list))
	}
	*all = strings.EqualFold(n.Value, "all")
	if *all {
		return nil
	}
	size, err := strconv.ParseUint(strings.ReplaceAll(n.Value, "_", ""), 10, 31)
	if err != nil {
		return d.fail(n, f.key, fmt.Errorf("want %s, not %q", f.describe(), n.Value))
	}
	*sample = int(size)
	return nil
}

var errNotAllowed = errors.New("not allowed")

func (d *decoder) setScalar(f field, text string) error {
	switch f.value.Type() {
	case asnType:
		asn, err := topology.ParseASN(text)
		f.value.SetUint(uint64(asn))
		return err
	case fileType:
		if text == "" {
			f.value.SetZero()
			return nil
		}
		// The path is made absolute, so that it does not depend on the working directory.
		path, err := filepath.Abs(joinRelative(d.dir, text))
		f.value.SetString(path)
		return err
	case folderType:
		f.value.SetString(joinRelative(d.dir, text))
		return nil
	case patternType:
		f.value.SetString(string(Pattern(text).from(d.dir)))
		return nil
	}
	switch f.value.Kind() {
	case reflect.Bool:
		word := strings.ToLower(text)
		f.value.SetBool(slices.Contains([]string{"true", "yes", "on"}, word))
		if !f.value.Bool() && !slices.Contains([]string{"false", "no", "off"}, word) {
			return errNotAllowed
		}
		return nil
	case reflect.String:
		if allowed := f.enum(); allowed != nil {
			text = strings.ToLower(text)
			if !slices.Contains(allowed, text) {
				return errNotAllowed
			}
		}
		f.value.SetString(text)
		return nil
	default:
		return f.setNumber(text)
	}
}

func (f field) enum() []string {
	if list, ok := f.tag.Lookup("enum"); ok {
		return strings.Split(list, ",")
	}
	return nil
}

func (f field) setNumber(text string) error {
	number, err := parseNumber(f.value, text)
	if err != nil {
		return err
	}
	if low, ok := f.bound("min"); ok && number < low {
		return errNotAllowed
	}
	if high, ok := f.bound("max"); ok && number > high {
		return errNotAllowed
	}
	return nil
}

// bound returns the value of the min or max tag.
func (f field) bound(tag string) (float64, bool) {
	bound, err := parseNumber(reflect.New(f.value.Type()).Elem(), f.tag.Get(tag))
	return bound, err == nil
}

// parseNumber sets v to the number or duration in text, and also returns it as a
// float64, for comparison with the key's bounds.
func parseNumber(v reflect.Value, text string) (float64, error) {
	text = strings.ReplaceAll(text, "_", "")
	switch {
	case v.Type() == durationType:
		d, err := time.ParseDuration(text)
		v.SetInt(int64(d))
		return float64(d), err
	case v.CanInt():
		n, err := strconv.ParseInt(text, 10, v.Type().Bits())
		v.SetInt(n)
		return float64(n), err
	case v.CanUint():
		n, err := strconv.ParseUint(text, 10, v.Type().Bits())
		v.SetUint(n)
		return float64(n), err
	default:
		x, err := strconv.ParseFloat(text, 64)
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, errNotAllowed
		}
		v.SetFloat(x)
		return x, err
	}
}
