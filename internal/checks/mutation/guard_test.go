package mutation

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
	"testing"
)

// guard is one reason to refuse. It is a condition on which an if or a case returns or continues,
// one of those that a layout requires or that a returned && joins, or the check of a signature.
type guard struct {
	// name is the file, the function and the condition, so that it outlasts edits elsewhere.
	name       string
	line       int
	start, end int  // of the condition, in the file's bytes
	demands    bool // it refuses when the condition is false
}

// findGuards returns a file's guards.
func findGuards(file string, source []byte) (guards []guard, err error) {
	positions := token.NewFileSet()
	tree, err := parser.ParseFile(positions, file, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	namesakes := map[string]int{}
	add := func(function string, condition ast.Expr, demands bool) {
		start, end := positions.Position(condition.Pos()), positions.Position(condition.End())
		// A signature that a guard checks is no second guard.
		if demands && slices.ContainsFunc(guards, func(g guard) bool { return g.end == end.Offset && g.start >= start.Offset-1 }) {
			return
		}
		name := fmt.Sprintf("%s %s: %s", file, function, strings.Join(strings.Fields(string(source[start.Offset:end.Offset])), " "))
		if namesakes[name]++; namesakes[name] > 1 {
			name += fmt.Sprintf(" (%d)", namesakes[name])
		}
		guards = append(guards, guard{name, start.Line, start.Offset, end.Offset, demands})
	}
	for _, declaration := range tree.Decls {
		function, isFunction := declaration.(*ast.FuncDecl)
		if !isFunction {
			continue
		}
		for node := range ast.Preorder(function) {
			for _, condition := range refusals(node) {
				add(function.Name.Name, condition, false)
			}
			for _, condition := range demands(node) {
				add(function.Name.Name, condition, true)
			}
		}
	}
	return guards, nil
}

// refusals returns the conditions of which each makes a statement leave, or skip the rest of a switch.
func refusals(node ast.Node) (conditions []ast.Expr) {
	if statement, isIf := node.(*ast.IfStmt); isIf && leaves(statement.Body.List) {
		return terms(statement.Cond, token.LOR)
	}
	statement, isSwitch := node.(*ast.SwitchStmt)
	if !isSwitch || statement.Tag != nil {
		return nil
	}
	for _, clause := range statement.Body.List {
		if c := clause.(*ast.CaseClause); len(c.List) == 1 && (len(c.Body) == 0 || leaves(c.Body)) {
			conditions = append(conditions, terms(c.List[0], token.LOR)...)
		}
	}
	return conditions
}

func leaves(body []ast.Stmt) bool {
	if len(body) == 0 {
		return false
	}
	_, returns := body[len(body)-1].(*ast.ReturnStmt)
	branch, branches := body[len(body)-1].(*ast.BranchStmt)
	return returns || branches && branch.Tok == token.CONTINUE
}

// demands returns the conditions that a call insists on, or that must all hold for a function to say yes.
func demands(node ast.Node) []ast.Expr {
	if answer, returns := node.(*ast.ReturnStmt); returns && len(answer.Results) == 1 {
		if all := terms(answer.Results[0], token.LAND); len(all) > 1 {
			return all
		}
	}
	call, isCall := node.(*ast.CallExpr)
	if !isCall {
		return nil
	}
	method, isMethod := call.Fun.(*ast.SelectorExpr)
	switch {
	case isMethod && method.Sel.Name == "require":
		return terms(call.Args[0], token.LAND)
	case isMethod && method.Sel.Name == "Authentic":
		return []ast.Expr{call}
	}
	return nil
}

// terms splits a condition at an operator.
func terms(condition ast.Expr, operator token.Token) []ast.Expr {
	if binary, isBinary := condition.(*ast.BinaryExpr); isBinary && binary.Op == operator {
		return append(terms(binary.X, operator), terms(binary.Y, operator)...)
	}
	return []ast.Expr{condition}
}

// addSwitches makes each guard of a file ask whether it is in force, by a number that counts from first.
// The condition is still evaluated, since some have effects.
func addSwitches(source []byte, guards []guard, first int) []byte {
	type insertion struct {
		at   int
		text string
	}
	var insertions []insertion
	for i, g := range guards {
		question := ") && guardInForce(%d))"
		if g.demands {
			question = ") || !guardInForce(%d))"
		}
		insertions = append(insertions, insertion{g.start, "(("}, insertion{g.end, fmt.Sprintf(question, first+i)})
	}
	// One guard can hold another, which was found later and has to close first.
	slices.SortStableFunc(insertions, func(a, b insertion) int { return b.at - a.at })
	source = slices.Clone(source)
	for _, in := range insertions {
		source = slices.Insert(source, in.at, []byte(in.text)...)
	}
	return source
}

func TestOnlyGuardsAreFoundAndSwitched(t *testing.T) {
	// A guard ends in » and its number, or in › if it demands.
	const marked = `package p
func f() {
	if «a»0 || «b && c»1 { return }
	if x := g(); «x»2 { g(); return }
	if «a»3 { return } else { g() }
	for { if «some(func() bool { if «c»5 { return true }; return d })»4 { continue } }
	switch { case «!h.Authentic(r)»6: case a: g(); default: return }
	c.require(«d›7 && «e›8)
	if a && «h.Authentic(r)›9 { g() }
	for { if a { break } }
	switch x { case a: return a || b }
	return «a›10 && «h.Authentic(r)›11
}`
	source, want := strings.ReplaceAll(marked, "«", ""), strings.ReplaceAll(marked, "«", "((")
	for i := 11; i >= 0; i-- {
		refuses, demands := fmt.Sprint("»", i), fmt.Sprint("›", i)
		source = strings.NewReplacer(refuses, "", demands, "").Replace(source)
		want = strings.NewReplacer(refuses, fmt.Sprintf(") && guardInForce(%d))", 10+i), demands, fmt.Sprintf(") || !guardInForce(%d))", 10+i)).Replace(want)
	}
	guards := must(findGuards("p.go", []byte(source)))
	if got := string(addSwitches([]byte(source), guards, 10)); got != want {
		t.Fatalf("got:\n%s\nwant:\n%s", got, want)
	}
	if guards[0].name != "p.go f: a" || guards[3].name != "p.go f: a (2)" || guards[3].line != 5 {
		t.Errorf("found %+v", guards)
	}
}
