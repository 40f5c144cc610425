package routers_test

import (
	"strings"
	"testing"
)

// A GraphML key may apply to all kinds of element, and does so by default.
func TestGraphMLKeysForAllElements(t *testing.T) {
	for _, domain := range []string{`for="edge"`, `for="all"`, ``} {
		text := `<graphml><key id="d0" attr.name="weight" ` + domain + `/><graph><node id="a"/><node id="b"/>` +
			`<edge source="a" target="b"><data key="d0">5</data></edge></graph></graphml>`
		if links, err := readGraphML(strings.NewReader(text), "file"); err != nil || len(links) != 1 || links[0].Cost != 5 {
			t.Errorf("%s: got %s", domain, describe(links, err))
		}
	}
}
