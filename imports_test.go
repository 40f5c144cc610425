package valleyfree_test

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/valleyfree-project/valleyfree"

// packages returns, for each package of the module, the module's packages that it
// imports. Packages are named by their folders. The imports of tests count only if
// withTests is set.
func packages(t *testing.T, withTests bool) map[string][]string {
	t.Helper()
	imports := make(map[string][]string)
	err := filepath.WalkDir(".", func(dir string, d fs.DirEntry, err error) error {
		if err != nil || !d.IsDir() {
			return err
		}
		if dir != "." && (d.Name()[0] == '.' || d.Name() == "testdata") {
			return fs.SkipDir
		}
		p, _ := build.ImportDir(dir, 0) // the error is for a folder without Go files, which is skipped below
		if len(p.GoFiles) == 0 {
			return nil
		}
		if withTests {
			p.Imports = slices.Concat(p.Imports, p.TestImports, p.XTestImports)
		}
		own := []string{}
		for _, path := range p.Imports {
			if rest, ok := strings.CutPrefix(path, module); ok {
				own = append(own, filepath.ToSlash(filepath.Join(".", rest)))
			}
		}
		imports[filepath.ToSlash(dir)] = own
		return nil
	})
	if err != nil || len(imports["cmd/pipeline"]) == 0 {
		t.Fatalf("found %d packages, error %v", len(imports), err)
	}
	return imports
}

func below(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
}

func isApplication(path string) bool {
	return path == "." || below(path, "cmd", "internal") && !below(path, "internal/kernel")
}

func TestImportsRunOneWay(t *testing.T) {
	for from, imports := range packages(t, false) {
		for _, to := range imports {
			switch {
			case !isApplication(from) && isApplication(to):
				t.Errorf("the library package %s imports the application's %s", from, to)
			case below(from, "internal/kernel") && !below(to, "internal/kernel", "topology"):
				t.Errorf("%s is a kernel package, which the libraries build on, but it imports %s", from, to)
			case below(from, "internal/settings", "internal/load", "internal/store", "internal/study") && below(to, "internal/analysis", "internal/present"):
				t.Errorf("%s must not depend on analyses or their presentation, but it imports %s", from, to)
			case below(to, "internal/testkit") && !below(from, "internal/testkit"):
				t.Errorf("%s imports %s, which is for tests", from, to)
			}
		}
	}
}

// Each analysis declares what is shown of it in its study.Overview, so adding an analysis
// must need no change under internal/present, not even in a test.
func TestPresentImportsNoAnalysis(t *testing.T) {
	for from, imports := range packages(t, true) {
		for _, to := range imports {
			if below(from, "internal/present") && below(to, "internal/analysis") {
				t.Errorf("%s imports %s", from, to)
			}
		}
	}
}

func TestArchitectureListsEveryPackage(t *testing.T) {
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	for path := range packages(t, false) {
		if path != "." && !strings.Contains(string(page), "`"+path+"`") && !strings.Contains(string(page), "`"+filepath.Base(path)+"`") {
			t.Errorf("docs/architecture.md does not name %s", path)
		}
	}
}
