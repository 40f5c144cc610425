package study

import (
	"strings"
	"testing"
)

func TestViewsQuoteNamesAndDescriptions(t *testing.T) {
	var script strings.Builder
	table := Schema{Name: `a"b`, Doc: "An AS's rows; all of them", Columns: []Column{{Name: `x" y`, Unit: "'", Doc: "--"}}}
	err := WriteViews(&script, []Schema{table}, func(string) string { return "SELECT 1" })
	want := ViewsHeader + `
CREATE OR REPLACE VIEW "a""b" AS SELECT 1;
COMMENT ON VIEW "a""b" IS 'An AS''s rows; all of them';
COMMENT ON COLUMN "a""b"."x"" y" IS '-- Unit: ''.';
`
	if err != nil || script.String() != want {
		t.Errorf("got the error %v and the script\n%s", err, &script)
	}
}
