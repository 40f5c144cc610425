package study

import (
	"cmp"
	"reflect"
	"regexp"
	"strings"

	"github.com/valleyfree-project/valleyfree/topology"
)

// unitsByLastWord gives the unit of a column whose name ends in one of these words.
var unitsByLastWord = map[string]string{
	"share": Share, "seconds": "seconds", "ms": "ms", "hops": "hops", "bytes": "bytes",
	"ases": "ASes", "pairs": "AS pairs", "links": "links", "entries": "entries",
	"paths": "paths", "routes": "routes", "prefixes": "prefixes", "users": "users",
}

// counted matches a description that starts by saying what the column counts.
var counted = regexp.MustCompile(`^(?:The n|N)umber of (?:the AS's )?(?:(?:other|ordered|distinct|declared|evaluated|tier-1) )?` +
	`(ASes|AS pairs|links|paths|routes|prefixes|destinations|neighbours|entries|flows|routers|regions|vantage points|users)[ ,.]`)

// unitOf returns the unit of a numeric column. That is its tag unit if it has one. Otherwise
// the unit follows from the type ASN, from the last word of the name (as in delay_ms), or
// from a description such as "The number of links that ...". It is "" if none of these applies.
func unitOf(f reflect.StructField, name string) string {
	t := f.Type
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	switch {
	case t == reflect.TypeFor[topology.ASN]():
		return "ASN"
	case t.Kind() == reflect.String || t.Kind() == reflect.Bool:
		return ""
	}
	unit := cmp.Or(f.Tag.Get("unit"), unitsByLastWord[name[strings.LastIndex(name, "_")+1:]])
	if m := counted.FindStringSubmatch(f.Tag.Get("doc")); unit == "" && m != nil {
		return m[1]
	}
	return unit
}
