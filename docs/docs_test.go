// Package docs_test generates the reference pages from the code, and checks the manual.
package docs_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the manual")

// marker ends the written part of a page. The rest is generated.
const marker = "<!-- The rest is generated: go test ./docs -update -->\n"

var cell = strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`).Replace

func tablesReference(t *testing.T) string {
	var b strings.Builder
	documented := make(map[string]bool)
	section := func(title string, tables []study.AnyTable) {
		fmt.Fprintf(&b, "\n## %s\n", title)
		var repeated []string
		for _, table := range tables {
			if original, ok := study.Original(table); ok && !documented[table.Name()] {
				documented[table.Name()] = true
				repeated = append(repeated, fmt.Sprintf("- `%s`: [%s](#%[2]s)\n", table.Name(), original.Name()))
			}
		}
		if len(repeated) > 0 {
			fmt.Fprintf(&b, "\nEach of these tables has the columns of the table that it links to, and describes the subgraph:\n\n%s", strings.Join(repeated, ""))
		}
		for _, table := range tables {
			if documented[table.Name()] {
				continue
			}
			documented[table.Name()] = true
			fmt.Fprintf(&b, "\n### %s\n\n%s\n\n| Column | Type | Unit | Meaning |\n|---|---|---|---|\n", table.Name(), table.Doc())
			for _, c := range table.Columns() {
				if c.Name == "" || c.Doc == "" {
					t.Errorf("a column of %s lacks its parquet or doc tag: %+v", table.Name(), c)
				}
				fmt.Fprintf(&b, "| `%s` | %s | %s | %s |\n", c.Name, c.Widened().Type, c.Unit, cell(c.Doc))
			}
		}
	}
	for _, a := range analysis.Catalog.Analyses {
		section(fmt.Sprintf("%s (`%s`)", a.Title, a.Name), a.Tables)
	}
	section("Every run", analysis.Catalog.Tables())
	return b.String()
}

func settingsReference(*testing.T) string {
	var b strings.Builder
	current := ""
	for _, key := range settings.Keys() {
		section, _, nested := strings.Cut(key.Name, ".")
		if !nested {
			section = "Top level"
		}
		if section != current {
			current = section
			fmt.Fprintf(&b, "\n## %s\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n", section)
		}
		fmt.Fprintf(&b, "| `%s` | %s | %s | %s |\n", key.Name, cell(key.Takes), cell(key.Default), cell(key.Doc))
	}
	return b.String()
}

func TestReferenceIsCurrent(t *testing.T) {
	for page, generate := range map[string]func(*testing.T) string{"tables.md": tablesReference, "settings.md": settingsReference} {
		text, err := os.ReadFile(page)
		written, _, found := strings.Cut(string(text), marker)
		if err != nil || !found {
			t.Fatalf("%s lacks its marker (error %v)", page, err)
		}
		want := written + marker + generate(t)
		if *update {
			if err := os.WriteFile(page, []byte(want), 0o666); err != nil {
				t.Fatal(err)
			}
		} else if string(text) != want {
			t.Errorf("%s is out of date; run go test ./docs -update", page)
		}
	}
}

var (
	link    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notSlug = regexp.MustCompile(`[^\w -]`)
)

func TestLinksLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("*.md")
	for _, page := range append(pages, "../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range link.FindAllStringSubmatch(string(text), -1) {
			target := page
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(page), m[1])
			}
			if _, err := os.Stat(target); err != nil || m[2] != "" && !hasAnchor(target, m[2]) {
				t.Errorf("%s: %s leads nowhere", page, m[0])
			}
		}
	}
}

func hasAnchor(page, anchor string) bool {
	text, _ := os.ReadFile(page)
	for _, m := range heading.FindAllStringSubmatch(string(text), -1) {
		if strings.ReplaceAll(notSlug.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}
