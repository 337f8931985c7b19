package mutation

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

const protocol = "../../protocol"

// switchFile joins each package. A guard asks it only when it is about to refuse.
const switchFile = `package %s

import ("fmt"; "os"; "strconv"; "sync/atomic")

var removedGuard, noRemovedGuard = strconv.Atoi(os.Getenv("REMOVED_GUARD"))
var guardHasActed [%d]atomic.Bool

func guardInForce(guard int) bool {
	if noRemovedGuard == nil {
		return guard != removedGuard
	}
	if !guardHasActed[guard].Swap(true) {
		fmt.Printf("guard %%d acted\n", guard)
	}
	return true
}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// overlay is the file that the go command takes with -overlay.
type overlay struct {
	Replace map[string]string
	dir     string
}

func (o *overlay) write(name string, text []byte) string {
	name = filepath.Join(o.dir, name)
	if err := os.WriteFile(name, text, 0o600); err != nil {
		panic(err)
	}
	return name
}

func (o *overlay) replace(file string, text []byte) {
	o.Replace[must(filepath.Abs(file))] = o.write(fmt.Sprint(len(o.Replace), ".go"), text)
}

// switchGuards returns all guards, and an overlay in which the environment can remove any one of them.
// So one build serves every mutant, and the tree stays as it is.
func switchGuards(t *testing.T) (guards []guard, overlayFile string) {
	o := overlay{Replace: map[string]string{}, dir: t.TempDir()}
	for _, folder := range must(os.ReadDir(protocol)) {
		name, dir := folder.Name(), filepath.Join(protocol, folder.Name())
		for _, file := range must(filepath.Glob(filepath.Join(dir, "*.go"))) {
			if strings.HasSuffix(file, "_test.go") {
				continue
			}
			source := must(os.ReadFile(file))
			found := must(findGuards(path.Join(name, filepath.Base(file)), source))
			o.replace(file, addSwitches(source, found, len(guards)))
			guards = append(guards, found...)
		}
		o.replace(filepath.Join(dir, "guard_switch.go"), fmt.Appendf(nil, switchFile, name, len(guards)))
	}
	return guards, o.write("overlay.json", must(json.Marshal(o)))
}

// buildTests returns the tests of the protocol's packages, built under an overlay.
func buildTests(t *testing.T, overlayFile string) (tests []*test) {
	binaries := t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-overlay", overlayFile, "-o", binaries, protocol+"/...")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, binary := range must(filepath.Glob(filepath.Join(binaries, "*"))) {
		name, _, _ := strings.Cut(filepath.Base(binary), ".")
		for function := range strings.FieldsSeq(string(must(exec.Command(binary, "-test.list", *among).Output()))) {
			tests = append(tests, &test{name: function, binary: binary, dir: filepath.Join(protocol, name)})
		}
	}
	return tests
}
