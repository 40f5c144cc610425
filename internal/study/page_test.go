package study

import "testing"

func TestControlCharactersInNamesAreEscaped(t *testing.T) {
	const name, want = "a\x1b[31m\xffé", `a\x1b[31m\xffé`
	var p Page
	p.Find(Finding{Label: name, Text: name})
	p.Warn("%s", name)
	if f := p.Findings[0]; f.Label != want || f.Text != want || p.Warnings[0] != want {
		t.Errorf("got the label %q, the text %q and the warning %q; want %q", f.Label, f.Text, p.Warnings[0], want)
	}
}
