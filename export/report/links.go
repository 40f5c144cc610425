package report

import (
	"regexp"
	"strconv"
)

// A linker finds the mentions of the ASes and countries that have a profile.
type linker struct {
	mention *regexp.Regexp    // nil if there are no profiles
	anchors map[string]string // by mention
}

func newLinker(s *Search) linker {
	if s == nil {
		return linker{}
	}
	pattern, anchors := `\bAS \d+\b`, make(map[string]string)
	for _, as := range s.ASes {
		number := strconv.FormatUint(uint64(as.ASN), 10)
		anchors["AS "+number] = "AS" + number
	}
	for _, c := range s.Countries {
		label := c.Name + " (" + c.Code + ")"
		pattern, anchors[label] = pattern+"|"+regexp.QuoteMeta(label), c.Code
	}
	mention, _ := regexp.Compile(pattern) // fails only for a name that is not UTF-8, and then nothing is linked
	return linker{mention, anchors}
}

// A span is a part of a text. It is a link if it has an anchor.
type span struct{ Text, Anchor string }

// split divides a text at its mentions.
func (l linker) split(text string) []span {
	if l.mention == nil {
		return []span{{Text: text}}
	}
	var spans []span
	done := 0
	for _, at := range l.mention.FindAllStringIndex(text, -1) {
		mention := text[at[0]:at[1]]
		spans, done = append(spans, span{Text: text[done:at[0]]}, span{mention, l.anchors[mention]}), at[1]
	}
	return append(spans, span{Text: text[done:]})
}
