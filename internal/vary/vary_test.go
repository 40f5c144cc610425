package vary

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestExpand(t *testing.T) {
	for lists, want := range map[string]string{
		"k=10,all,2":                     "[k=2 k=10 k=all]",
		"k=1m, 5s,0":                     "[k=0 k=5s k=1m]",
		"k=[1,[2,3]],{a: 1, b: 2},'x,y'": "[k=[1,[2,3]] k={a: 1, b: 2} k='x,y']",
		"a=1,2;b=y,x":                    "[a=1, b=y a=1, b=x a=2, b=y a=2, b=x]",
		"k":                              "want KEY=A,B,C",
		"k=[1,2]":                        "at least two",
		"k=1,,2":                         "empty value",
		"k=1,[2,3":                       "not valid YAML",
		"a=1,2;a.b=1,2":                  "a.b is varied twice",
		"k=" + strings.Repeat("1,", MaxCombinations) + "1": "more than 100",
	} {
		combinations, err := Expand(strings.Split(lists, ";"))
		if got := fmt.Sprint(combinations, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", lists, got, want)
		}
	}
}

func FuzzExpand(f *testing.F) {
	for _, list := range []string{"k=a,A", "k=../x,x,/x", "k=[1,2],'1,2',1_2", "k=1.,1", "k=" + strings.Repeat("x", 300) + ",y"} {
		f.Add(list)
	}
	safe := regexp.MustCompile(`^[a-z0-9._+-]{1,120}$`)
	f.Fuzz(func(t *testing.T, list string) {
		combinations, _ := Expand([]string{list})
		owners := make(map[string]string)
		for _, c := range combinations {
			name := c.Folder()
			if owner, ok := owners[name]; ok && owner != c.String() || !safe.MatchString(name) || !filepath.IsLocal(name) {
				t.Errorf("%s has the folder %q", c, name)
			}
			owners[name] = c.String()
		}
	})
}
