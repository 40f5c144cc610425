package words

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// renamed holds the countries whose names are out of date in package display.
var renamed = map[string]string{"MK": "North Macedonia", "SZ": "Eswatini"}

// Country returns the English name of the country with a two-letter code, or else the code.
func Country(code string) string {
	if region, err := language.ParseRegion(code); err == nil {
		return cmp.Or(renamed[code], display.English.Regions().Name(region), code)
	}
	return code
}

// CountryLabel returns the name of a country with its code, as in "Portugal (PT)". The
// report turns a country that is written this way into a link.
func CountryLabel(code string) string { return Country(code) + " (" + code + ")" }

var aliases = map[string][]string{
	"AE": {"UAE"}, "CD": {"Democratic Republic of the Congo", "DR Congo"}, "CG": {"Republic of the Congo"}, "CI": {"Ivory Coast"},
	"CV": {"Cabo Verde"}, "CZ": {"Czech Republic"}, "GB": {"UK", "Great Britain"}, "HK": {"Hong Kong"}, "KR": {"Korea"},
	"MK": {"Macedonia"}, "MM": {"Myanmar", "Burma"}, "MO": {"Macau", "Macao"}, "PS": {"Palestine"}, "RU": {"Russian Federation"},
	"SZ": {"Swaziland"}, "TL": {"East Timor"}, "TR": {"Türkiye"}, "US": {"USA", "United States of America"},
	"VC": {"St. Vincent & the Grenadines"}, "VN": {"Viet Nam"},
}

// CountryAliases returns the common names and spellings of a country other than that of [Country].
func CountryAliases(code string) []string {
	names := slices.Concat([]string{Country(code)}, aliases[code])
	for _, spelling := range [][2]string{{"&", "and"}, {"St. ", "Saint "}, {"St. ", "St "}, {"’", "'"}} {
		for _, name := range names {
			if strings.Contains(name, spelling[0]) {
				names = append(names, strings.ReplaceAll(name, spelling[0], spelling[1]))
			}
		}
	}
	return names[1:]
}
