package sheet

import "slices"

// ASColumns are the columns of a table of facts about ASes. They are declared here
// because both the parser and the recognition of files need them.
var ASColumns = []Column{
	{Names: []string{"asn", "as", "as_number"}},
	{Names: []string{"name", "as_name"}, Optional: true},
	{Names: []string{"org", "org_id", "organisation", "organization"}, Optional: true},
	{Names: []string{"org_name", "organisation_name", "organization_name"}, Optional: true},
	{Names: []string{"country", "country_code", "cc"}, Optional: true},
	{Names: []string{"addresses"}, Optional: true},
	{Names: []string{"prefixes"}, Optional: true},
	{Names: []string{"users", "Users (est.)"}, Optional: true},
	{Names: []string{"weight"}, Optional: true},
	{Names: []string{"type", "as_type"}, Optional: true},
}

// IsPopulationHeader reports whether a table's headings include APNIC's "CC" and
// "Users (est.)". In such a table a row counts the users of one AS in one country.
func IsPopulationHeader(headings []string) bool {
	has := func(name string) bool { return slices.ContainsFunc(headings, Column{Names: []string{name}}.Has) }
	return has("CC") && has("Users (est.)")
}

// Country returns s as an upper-case ISO 3166-1 code, and reports whether s consists of two letters.
// The code is empty for ZZ, which the registries use for an unknown country.
func Country(s string) (code string, ok bool) {
	isLetter := func(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
	if len(s) != 2 || !isLetter(s[0]) || !isLetter(s[1]) {
		return "", false
	}
	code = string([]byte{s[0] &^ 0x20, s[1] &^ 0x20})
	switch code {
	case "ZZ":
		return "", true
	case "UK": // reserved for the United Kingdom, and used in old delegation files
		return "GB", true
	}
	return code, true
}
