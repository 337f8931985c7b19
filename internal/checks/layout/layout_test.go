// Package layout holds the tree to what its documents say of it.
package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "example.com/awdog"

var tree = os.DirFS("../../..")

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := fs.ReadFile(tree, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// listed returns the packages in the order of the architecture page. A dot is the folder's own package.
func listed(t *testing.T) (order []string) {
	_, table, _ := strings.Cut(read(t, "docs/architecture.md"), "| folder | packages |")
	table, _, _ = strings.Cut(table, "\n\n")
	for _, row := range regexp.MustCompile(`(?m)^\| (.*?) \|(.*?)\|`).FindAllStringSubmatch(strings.ReplaceAll(table, "`", ""), -1) {
		for name := range strings.SplitSeq(row[2], ",") {
			order = append(order, path.Join(row[1], strings.TrimSpace(name)))
		}
	}
	return order
}

// sources parses the module's code, without its tests and their helpers, by package.
func sources(t *testing.T) map[string][]*ast.File {
	packages := make(map[string][]*ast.File)
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if _, nested := fs.Stat(tree, name+"/go.mod"); entry.IsDir() && (nested == nil || strings.HasSuffix(name, "test") || name == ".git") {
			return fs.SkipDir
		}
		if path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, read(t, name), parser.SkipObjectResolution)
		dir := strings.TrimPrefix(path.Dir(name), "internal/")
		packages[dir] = append(packages[dir], file)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

func imports(files []*ast.File) (paths []string) {
	for _, file := range files {
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			paths = append(paths, imported)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func TestImportsFollowTheLayout(t *testing.T) {
	order := listed(t)
	packages := sources(t)
	for _, name := range order {
		if packages[name] == nil {
			t.Errorf("the page lists %s, which does not exist", name)
		}
	}
	for name, files := range packages {
		at := slices.Index(order, name)
		if at < 0 {
			t.Errorf("the page does not list %s", name)
		}
		for _, imported := range imports(files) {
			if rest, ours := strings.CutPrefix(imported, module); ours && slices.Index(order, strings.TrimPrefix(path.Clean("."+rest), "internal/")) <= at {
				t.Errorf("%s imports %s, which does not come after it", name, imported)
			}
		}
	}
}

func TestTheProtocolHasNoIOClockOrGlobalRandomness(t *testing.T) {
	barredImport := regexp.MustCompile(`^(os|net$|net/http|syscall|log|crypto/rand|math/rand$)`)
	barredName := regexp.MustCompile(`^(time\.(Now|Since|Until|Sleep|After|Tick|New)|rand\.(N$|Int|Uint|Float|Perm|Shuffle|Exp|Norm)|fmt\.Print)`)
	checked := 0
	for name, files := range sources(t) {
		if !strings.HasPrefix(name, "protocol/") {
			continue
		}
		checked++
		if i := slices.IndexFunc(imports(files), barredImport.MatchString); i >= 0 {
			t.Errorf("%s imports %s", name, imports(files)[i])
		}
		for _, file := range files {
			for node := range ast.Preorder(file) {
				if selector, ok := node.(*ast.SelectorExpr); ok && barredName.MatchString(types.ExprString(selector)) {
					t.Errorf("%s uses %s", name, types.ExprString(selector))
				}
			}
		}
	}
	if checked == 0 {
		t.Error("there is no protocol folder")
	}
}
