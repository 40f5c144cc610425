package about

import (
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// Every layout says that AS 1 has the providers 2 and 3, and that AS 4 has none.
var aspaLayouts = map[string]string{
	"rpki-client": `{"metadata": {"aspas": 2, "talfiles": ["a"]}, "roas": [{"asn": 9, "prefix": "192.0.2.0/24"}], "bgpsec_keys": [],
		"aspas": [{"customer_asid": 1, "expires": 5, "providers": [3, 0, 2]}, {"customer_asid": 4, "providers": [0]}], "more": null}`,
	"rpki-client by family": `{"roas": [], "provider_authorizations": {"ipv4": [{"customer_asid": 1, "providers": [2]}, {"customer_asid": 4, "providers": [0]}],
		"ipv6": [{"customer_asid": 1, "providers": [2, 3]}]}}`,
	"Routinator": "\ufeff" + `{"aspas": [{"customer": "AS1", "providers": ["AS2", "AS3"], "source": [{"type": "aspa"}]}, {"customer": "AS4", "providers": []}]}`,
	"Routinator by family": `{"aspas": [{"customer": "AS1", "afi": "ipv4", "providers": ["AS3"]}, {"customer": "AS1", "afi": "ipv6", "providers": ["AS2"]},
		{"customer": "AS4", "afi": "ipv4", "providers": ["AS0"]}]}`,
}

func TestASPALayouts(t *testing.T) {
	for name, text := range aspaLayouts {
		if got, err := ReadASPAs(strings.NewReader(text), name); err != nil || fmt.Sprint(got) != "map[1:[2 3] 4:[]]" {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
		for end := range len(text) {
			if got, err := ReadASPAs(strings.NewReader(text[:end]), name); err == nil {
				t.Errorf("%s, cut to %d bytes: got %v", name, end, got)
			}
		}
	}
}

func TestBadASPAs(t *testing.T) {
	one := func(record string) string { return `{"aspas": [` + record + `]}` }
	for text, want := range map[string]string{
		`{"roas": [{"asn": 1}]}`:  "enable-aspa",
		`{"aspas": 3}`:            `want "["`,
		`{"roas": [{"asn": 1}`:    "cut short",
		one(`7`):                  "must be an object",
		one(`{"providers": [2]}`): "must be an object",
		one(`{"customer": 1, "provider_set": [2]}`):                 `the list "providers"`,
		one(`{"customer": 1, "providers": [1]}`):                    "AS 1 lists itself",
		one(`{"customer": 1, "providers": [2.0]}`):                  "not an AS number",
		one(`{"customer": 1, "providers": [null]}`):                 "not an AS number",
		one(`{"customer": 4294967296, "providers": []}`):            "not an AS number",
		one(`{"customer": 1, "providers": [2]}`) + "{}":             "more JSON follows",
		`{"roas": ["` + strings.Repeat("x", 3*maxJSONValue) + `"]}`: "larger than the limit",
	} {
		if _, err := ReadASPAs(strings.NewReader(text), "f.json"); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "f.json") {
			t.Errorf("%.60s: got %v, want %q", text, err, want)
		}
	}
}

func TestROAsAreNotHeldInMemory(t *testing.T) {
	roas := strings.Repeat(`{"asn": "AS64496", "prefix": "192.0.2.0/24", "maxLength": 24, "ta": "test"},`, 1000)
	parts := []io.Reader{strings.NewReader(`{"roas": [`)}
	for range 2 * maxJSONValue / len(roas) {
		parts = append(parts, strings.NewReader(roas))
	}
	parts = append(parts, strings.NewReader(`{}], "aspas": [{"customer": "AS1", "providers": ["AS2"]}]}`))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, err := ReadASPAs(io.MultiReader(parts...), "big")
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || len(got) != 1 || allocated > 1<<20 {
		t.Errorf("got %v and %v, and allocated %d bytes", got, err, allocated)
	}
}

func FuzzReadASPAs(f *testing.F) {
	for _, text := range aspaLayouts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		aspas, err := ReadASPAs(strings.NewReader(text), "fuzz")
		if (err == nil) == (len(aspas) == 0) {
			t.Fatalf("got %v and %v", aspas, err)
		}
		for customer, providers := range aspas {
			if !slices.IsSorted(providers) || slices.Contains(providers, 0) || slices.Contains(providers, customer) {
				t.Fatalf("AS %d has the providers %v", customer, providers)
			}
		}
	})
}
