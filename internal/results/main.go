// Command results regenerates the tables of docs/results.md from the table summary of
// finished runs. That page lists the commands that make the runs.
//
//	go run ./internal/results docs/results.md RUNS
//
// RUNS is the folder that contains the runs' output folders. Each table of the page
// follows an HTML comment that describes it, and ends at the line "<!-- end -->":
//
//	<!-- findings bgp 2008 2025
//	mean_hops
//	peer_share | Routes from a peer
//	-->
//	(the generated table)
//	<!-- end -->
//
// The first line gives the kind of table, the analysis, and the output folders. The
// other lines depend on the kind:
//
//   - findings has a column for each run. Each line names a finding, optionally with
//     a label that replaces the finding's own.
//   - grid has a row for each line and run. The first line has the column headings. Each
//     other line has a label, and then the name of a finding for each column.
//   - verdicts has a column for each run. Each line names a finding that has a claim.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/results PAGE RUNS")
		os.Exit(2)
	}
	if err := update(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

const endMarker = "<!-- end -->"

// description matches the comment before a table. Its groups are the first line and the other lines.
var description = regexp.MustCompile(`(?s)<!-- (\w+ [^\n>]+)\n(.+?)\n-->\n`)

// update rewrites every table of a page. After an error, the page is unchanged.
func update(page, runs string) error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	sections := strings.SplitAfter(string(text), endMarker)
	for i, section := range sections {
		found, want := description.FindAllStringSubmatchIndex(section, -1), strings.Count(section, endMarker)
		if len(found) != want {
			return fmt.Errorf("%s: table %d needs one description and one line %s", page, i+1, endMarker)
		}
		if want == 0 {
			break
		}
		at := found[0]
		head, body := section[at[2]:at[3]], section[at[4]:at[5]]
		table, err := generate(strings.Fields(head), body, runs)
		if err != nil {
			return fmt.Errorf("%s: %s: %w", page, head, err)
		}
		sections[i] = section[:at[1]] + "\n" + table + "\n" + endMarker
	}
	return os.WriteFile(page, []byte(strings.Join(sections, "")), 0o666)
}

// generate returns the Markdown table for the words of a description's first line, and its other lines.
func generate(head []string, body, dir string) (string, error) {
	if len(head) < 3 || kinds[head[0]] == nil {
		return "", errors.New("want findings, grid or verdicts, then an analysis and at least one run")
	}
	var runs []run
	for _, name := range head[2:] {
		r, err := readRun(filepath.Join(dir, name), head[1])
		if err != nil {
			return "", err
		}
		runs = append(runs, r)
	}
	var lines [][]string
	for line := range strings.SplitSeq(body, "\n") {
		lines = append(lines, strings.Split(line, " | "))
	}
	rows, err := kinds[head[0]](runs, lines)
	if err != nil {
		return "", err
	}
	return markdown(rows), nil
}

var escape = strings.NewReplacer("|", `\|`, "<", "&lt;", "*", `\*`).Replace

// markdown formats a table whose first row has the headings.
func markdown(rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		for _, cell := range row {
			b.WriteString("| " + escape(cell) + " ")
		}
		b.WriteString("|\n")
		if i == 0 {
			b.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return b.String()
}
