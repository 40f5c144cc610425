package about

import (
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

const (
	orgText = `# name: AS Org
# format:org_id|changed|org_name|country|source
A-ARIN|20200101|"Quoted" and | barred|us|ARIN
B-RIPE||Bell` + "\x1b[31m\xe9" + `|Europe|RIPE
# format:aut|changed|aut_name|org_id|opaque_id|source
2|20200101|TWO|A-ARIN|x_ARIN|ARIN
1||<script>|B-RIPE||RIPE
3|||C-GONE||RIPE
`
	orgJSON = `{"asn":"2","name":"TWO","organizationId":"A-ARIN","type":"ASN"}
{"country":"US","name":"\"Quoted\" and | barred","organizationId":"A-ARIN","type":"Organization"}
{"name":"Bell\u001b[31m\ufffd","organizationId":"B-RIPE","type":"Organization"}
{"asn":1,"name":"<script>","organizationId":"B-RIPE","type":"ASN"}
{"asn":"3","organizationId":"C-GONE","type":"ASN"}
`
	usersCSV = `"#Report of users per AS, Window: 60 days"
#Rank,AS,"AS Name",CC,"Users (est.)","% of Country","% of Internet","Samples"
1,"AS2","Two, Inc.","PT",700,1.0,0.1,9
2,"AS1","One","NA",40,1.0,0.1,9
3,"AS2","Two, Inc.","ES",30,1.0,0.1,9
`
	usersJSON = `{"Date":"01/01/2024","Data":[{"rank":1,"AS":2,"CC":"PT","Users":700},
{"AS":1,"CC":"NA","Users":40},{"AS":2,"CC":"ES","Users":30}]}`
	usersPage = `[["Rank","ASN","CC","Users (est.)"],[1,"AS2","<a href=\"/x?c=PT\">PT</a>",700],[2,"AS1","NA",40],[3,"AS2","ES",30]]`
	names     = "1 ONE - One, Inc., US\n2\tTWO,ZZ\n3 THREE; reserved\n"
	types     = "# format: as|source|type\n2|peerDB_class|Content\n1|CAIDA_class|Transit/Access\n"
	table     = "My ASes\nWeight;ASN;Name;Country;Users;Note\n0,5;AS7;\"Sete;\n Lda\";uk;1200;x\nNA;8;NA;;;\n"
)

type reader func(io.Reader, string) ([]AS, error)

func readPfx2as(r io.Reader, name string) ([]AS, error) {
	var o Origins
	_, err := o.ReadPfx2as(r, name)
	return NewDirectory(o.IPv4(), o.IPv6()).All(), err
}

func describe(ases []AS) string {
	var b strings.Builder
	for _, a := range ases {
		fmt.Fprintf(&b, "%d %q %q %q %q %v", a.ASN, a.Name, a.Org, a.OrgName, a.Country, a.UsersByCountry)
		for _, number := range []any{a.Addresses, a.Prefixes, a.Users, a.Weight} {
			fmt.Fprint(&b, " ", reflect.ValueOf(number).Elem())
		}
		b.WriteByte('\n')
	}
	return strings.ReplaceAll(b.String(), "<invalid reflect.Value>", "-")
}

func TestReaders(t *testing.T) {
	orgs := []AS{
		{ASN: 1, Name: "<script>", Org: "B-RIPE", OrgName: "Bell [31m\ufffd"},
		{ASN: 2, Name: "TWO", Org: "A-ARIN", OrgName: `"Quoted" and | barred`, Country: "US"},
		{ASN: 3, Org: "C-GONE"},
	}
	users := []AS{
		{ASN: 1, Users: new(int64(40)), UsersByCountry: []CountryUsers{{"NA", 40}}},
		{ASN: 2, Users: new(int64(730)), UsersByCountry: []CountryUsers{{"ES", 30}, {"PT", 700}}},
	}
	namedUsers := slices.Clone(users)
	namedUsers[0].Name, namedUsers[1].Name = "One", "Two, Inc."
	originates := func(as AS, addresses float64, prefixes int64) AS {
		as.Addresses, as.Prefixes = &addresses, &prefixes
		return as
	}
	for _, c := range []struct {
		read reader
		text string
		want []AS
	}{
		{ReadOrganisations, orgText, orgs},
		{ReadOrganisations, orgJSON, orgs},
		{ReadOrganisations, "# format: aut|changed|name|org_id|source\n1.10||X|O|ARIN\n# format: org_id|changed|name|country|source\nO||Old|ZZ|ARIN\n",
			[]AS{{ASN: 65546, Name: "X", Org: "O", OrgName: "Old"}}},
		{ReadPopulation, usersCSV, namedUsers},
		{ReadTable, usersCSV, namedUsers},
		{ReadPopulation, `[{"AS":1.0,"CC":"NA","Users":39.6,"weight":1.125,"name":null}]`,
			[]AS{{ASN: 1, Users: users[0].Users, UsersByCountry: users[0].UsersByCountry, Weight: new(1.125)}}},
		{ReadOrganisations, `{"asn":1,"name":"A\u00c3\u00a7\u00c3\u0083o"}` + "\n" + `{"asn":2,"name":"S\u00c3O"}` + "\n" + `{"asn":3,"name":"CAF\u00c9\u00ae"}`,
			[]AS{{ASN: 1, Name: "AçÃo"}, {ASN: 2, Name: "SÃO"}, {ASN: 3, Name: "CAFÉ®"}}},
		{ReadNames, names, []AS{{ASN: 1, Name: "ONE - One, Inc.", Country: "US"}, {ASN: 2, Name: "TWO"}, {ASN: 3, Name: "THREE; reserved"}}},
		{ReadTypes, types, []AS{{ASN: 1, Type: "Transit/Access"}, {ASN: 2, Type: "Content"}}},
		{readPfx2as, "; IP-ASN32-DAT file\n; \n10.0.0.0/22\t1\n", []AS{originates(AS{ASN: 1}, 1024, 1)}},
		{ReadPopulation, usersJSON, users},
		{ReadPopulation, "\ufeff" + usersPage, users},
		{ReadTable, table, []AS{{ASN: 7, Name: "Sete; Lda", Country: "GB", Users: new(int64(1200)), Weight: new(0.5)}, {ASN: 8}}},
		{ReadTable, "asn,name\n1,x" + strings.Repeat("é", 600), []AS{{ASN: 1, Name: "x" + strings.Repeat("é", 498) + "…"}}},
		{readPfx2as, "0.0.0.0\t0\t9\n10.0.0.0\t22\t1\n10.0.1.0\t24\t1_3,1\n10.0.0.0\t23\t2\n",
			[]AS{originates(AS{ASN: 1}, 640, 2), originates(AS{ASN: 2}, 256, 1), originates(AS{ASN: 3}, 128, 1)}},
		{readPfx2as, "2002::\t16\t9\n2001:db8::\t32\t1\n2001:db8:1::\t49\t2\n2001:db8::1\t128\t9\n",
			[]AS{originates(AS{ASN: 1}, 65535.5, 1), originates(AS{ASN: 2}, 0.5, 1)}},
	} {
		got, err := c.read(strings.NewReader(c.text), "f")
		if err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%.70q: error %v, got\n%swant\n%s", c.text, err, describe(got), describe(c.want))
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{ReadOrganisations, orgText[:strings.Index(orgText, "# format:aut")], "f: the file lists no AS"},
		{ReadOrganisations, orgText + "4|2020", "f, line 9: the row \"4|2020\" has 2 of 6 fields"},
		{ReadOrganisations, orgText + "x||a|b||c", `f, line 9: "x" is not an AS number`},
		{ReadOrganisations, orgText + "||a|b||c", "f, line 9: the AS number is missing"},
		{ReadOrganisations, orgJSON[:100], "f, line 2: unexpected end"},
		{ReadOrganisations, "1||A|B||ARIN", "# format:"},
		{ReadPopulation, usersJSON[:80], "f: the JSON is damaged or cut short"},
		{ReadPopulation, `{"Data":[]}`, "gives no AS any users"},
		{ReadPopulation, `[{"AS":1,"CC":"PT"}]`, `row 1: the row lacks "Users (est.)"`},
		{ReadPopulation, `[{"AS":1,"CC":"PT","Users":-1}]`, "the number of users -1 is not from 0"},
		{ReadPopulation, `[["AS","CC","Users"],[1,"PT"]]`, "row 2:"},
		{ReadPopulation, usersCSV + `4,"AS2","Two","ES",31`, `f, line 6: AS 2 has 31 users in "ES", but an earlier row gives it 30`},
		{ReadPopulation, usersCSV + `4,"AS9","Nine","ES"`, "f, line 6: the number of users is missing"},
		{ReadPopulation, strings.Repeat(" ", maxPopulationBytes+1), "limit of 64 MiB"},
		{ReadPopulation, `[{"AS":1.5,"CC":"PT","Users":1}]`, "1.5 is not an AS number"},
		{ReadPopulation, `[{"AS":1,"CC":"PT","Users":"450.000"}]`, "may group thousands"},
		{ReadPopulation, "AS,CC,Users (est.),weight\n1,PT,5,1\n1,ES,6,2\n", "line 3: AS 1 has an earlier row with other values"},
		{ReadNames, names + "4\n", `line 4: "4" is not an AS and its name`},
		{ReadTypes, types + "3|CAIDA_cl", "line 4:"},
		{ReadTable, "asn,users\n1,3.07E+08\n", "may have been rounded"},
		{ReadTable, "asn\taddresses\n1\t65.536\n", "may group thousands"},
		{ReadTable, "asn name users\n1 5\n", "spaces do not show which cell is empty"},
		{ReadTable, "name,asn\n#1 Net,7\n", "line 2: \"#1 Net,7\" may be a comment"},
		{ReadTable, "asn\tname\n1\t\"One\n2\tTwo\"\n", "line 2: a quote is never closed within the row, and line 3"},
		{ReadTable, "asn,name\n", "no rows"},
		{ReadTable, "name,weight\nx,1\n", "lacks the column asn"},
		{ReadTable, "asn,weight\n1,2\n1,2\n1,3\n", "f, line 4: AS 1 has another row, with other values, at line 2"},
		{ReadTable, "asn,weight\n1,-2\n", "the weight -2 is not from 0"},
		{ReadTable, "asn;weight\n1;2.500\n", "may group thousands"},
		{ReadTable, "asn,users\n1,2.000\n", "must be whole"},
		{ReadTable, "asn,users\n1,\"2,000\"\n", "may be 2000 or 2.000"},
		{ReadTable, "asn,country\n1,Portugal\n", "two-letter code"},
		{ReadTable, "asn,name\n1,Caf\xe9\n", "legacy code page"},
		{ReadTable, "asn,name\n1,Two, Inc.\n", "quote a cell"},
		{readPfx2as, "10.0.0.0\t8\t1\n10.0.0.0\t2", "f, line 2: the row"},
		{readPfx2as, "10.0.0.0\t33\t1\n", `"10.0.0.0/33" is not a prefix`},
		{readPfx2as, "10.0.0.0\t8\t1_\n", "not an AS number"},
	} {
		if _, err := c.read(strings.NewReader(c.text), "f"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.70q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestRowLimit(t *testing.T) {
	m := orgMapping{records: MaxRows - 1}
	if err := m.add(orgRecord{ASN: "1"}); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if err := m.add(orgRecord{ASN: "2"}); err == nil {
		t.Error("no error past the limit")
	}
}

func TestLastRowOfPfx2asIsHeldToTheLimit(t *testing.T) {
	var o Origins
	o.v4.list = make([]announcement, maxOrigins, maxOrigins+1)
	for i := range o.v4.list {
		o.v4.list[i].first = uint64(i)
	}
	o.v4.sorted = maxOrigins
	if _, err := o.ReadPfx2as(strings.NewReader("192.0.2.0 24 7\n"), "f"); !errors.Is(err, errTooManyOrigins) {
		t.Errorf("got %v", err)
	}
}

func TestDirectoryTakesEachFactFromTheFirstSource(t *testing.T) {
	split := func(as AS, counts ...CountryUsers) AS {
		as.setUsers(counts)
		return as
	}
	d := NewDirectory(
		[]AS{{ASN: 2, Org: "MINE", Users: new(int64(5))}, {ASN: 1, Name: "one", Weight: new(0.0)}},
		[]AS{{ASN: 1, Name: "ONE", Org: "O", OrgName: "Org"}, {ASN: 2, Name: "TWO", Org: "O", OrgName: "Org", Country: "PT"}},
		[]AS{split(AS{ASN: 1, Weight: new(9.0)}, CountryUsers{"PT", 1}), split(AS{ASN: 2}, CountryUsers{"ES", 7})},
		[]AS{split(AS{ASN: 1}, CountryUsers{"ES", 10}, CountryUsers{"PT", 100})},
	)
	want := []AS{
		{ASN: 1, Name: "one", Org: "O", OrgName: "Org", Weight: new(0.0), Users: new(int64(11)), UsersByCountry: []CountryUsers{{"ES", 10}, {"PT", 1}}},
		{ASN: 2, Name: "TWO", Org: "MINE", Country: "PT", Users: new(int64(5))},
		{ASN: 3},
		{ASN: 1},
	}
	if got := []AS{d.AS(1), d.AS(2), d.AS(3), (*Directory)(nil).AS(1)}; !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%swant\n%s", describe(got), describe(want))
	}
}

func TestLabel(t *testing.T) {
	for want, as := range map[string]AS{
		"AS 1": {ASN: 1},
		"AS 2 (" + strings.Repeat("é", 39) + "…)": {ASN: 2, OrgName: strings.Repeat("é", 41)},
	} {
		if got := as.Label(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzOrganisations(f *testing.F) { fuzz(f, ReadOrganisations, orgText, orgJSON) }
func FuzzPopulation(f *testing.F)    { fuzz(f, ReadPopulation, usersCSV, usersJSON, usersPage) }
func FuzzNames(f *testing.F)         { fuzz(f, ReadNames, names) }
func FuzzTypes(f *testing.F)         { fuzz(f, ReadTypes, types) }
func FuzzTable(f *testing.F) {
	fuzz(f, ReadTable, table, "asn,org,org_name,addresses,prefixes\n1,O,Org,1.5,2\n", "# name,asn,type\n\"#1\",1,x\n", "name,asn\n\"#1\",1\n")
}
func FuzzPfx2as(f *testing.F) {
	fuzz(f, readPfx2as, "10.0.0.0\t8\t1_2,3\n10.1.0.0\t16\t1.10\n2001:db8::\t32\t{4,5}\n", "; note\n10.0.0.0/8\t1\n")
}

// fuzz checks that a reader's errors name the file, and that its results have distinct ASes, printable
// texts and valid numbers.
func fuzz(f *testing.F, read reader, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		ases, err := read(strings.NewReader(input), "f")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f") {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		if len(NewDirectory(ases).All()) != len(ases) {
			t.Fatalf("an AS is repeated:\n%s", describe(ases))
		}
		for _, a := range ases {
			for _, s := range []string{a.Name, a.Org, a.OrgName, a.Country, a.Type} {
				if !utf8.ValidString(s) || len(s) > maxText || strings.ContainsFunc(s, unicode.IsControl) {
					t.Fatalf("the text %q is not plain", s)
				}
			}
			if impossible(a.Addresses) || impossible(a.Prefixes) || impossible(a.Users) || impossible(a.Weight) {
				t.Fatalf("a number is impossible: %s", describe([]AS{a}))
			}
		}
	})
}

func impossible[T int64 | float64](x *T) bool {
	return x != nil && (*x < 0 || *x > 1e18 || math.IsNaN(float64(*x)))
}
