package yamlfile_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"example.com/awdog/internal/fileio/yamlfile"
)

type settings struct {
	Name  string
	Rate  float64
	Count int
	On    bool
	Wait  time.Duration
	Files []string
}

func parse(text string) (s settings, err error) {
	err = yamlfile.Parse(strings.NewReader(text), "dir", 2,
		yamlfile.Field{Key: "name", Read: yamlfile.Text(&s.Name), Required: true},
		yamlfile.Field{Key: "loss_rate", Read: yamlfile.Number(&s.Rate, 0, 1)},
		yamlfile.Field{Key: "count", Read: yamlfile.Int(&s.Count, 0, 9)},
		yamlfile.Field{Key: "on", Read: yamlfile.Bool(&s.On)},
		yamlfile.Field{Key: "wait", Read: yamlfile.Duration(&s.Wait)},
		yamlfile.Field{Key: "files", Read: yamlfile.Each(&s.Files, yamlfile.Path)},
	)
	return s, err
}

func TestManySpellingsMeanTheSame(t *testing.T) {
	want := settings{"007", 0.25, 3, true, 1500 * time.Millisecond, []string{filepath.Join("dir", "007")}}
	for _, text := range []string{
		"name: 007\nloss_rate: 0.25\ncount: 3\non: true\nwait: 1.5s\nfiles: [007]",
		"\ufeff---\r\nVersion: 2\r\nNAME: &n '007'\r\nLoss Rate: 25%\r\ncount: 3.0\r\non: Yes\r\nwait: 1,5 S\r\nfiles: *n\r\n---\r\n",
		`{"name": "007", "loss-rate": "0,25", "count": 3, "on": "on", "wait": "1s500ms", "files": ["007"]}`,
	} {
		if got, err := parse(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestNamesStayAsTyped(t *testing.T) {
	for _, name := range []string{"no", "null", "1e3", "0x10", "12:30:45", "2001-01-01"} {
		if got, err := parse("name: " + name + "\ncount:"); err != nil || got.Name != name {
			t.Errorf("%s: got %q, %v", name, got.Name, err)
		}
	}
}

func TestNullIsNoValue(t *testing.T) {
	for _, null := range []string{"", "null", "Null", "NULL", "~"} {
		got, err := parse("name: a\nfiles: " + null + "\nwait: " + null)
		if err != nil || !reflect.DeepEqual(got, settings{Name: "a"}) {
			t.Errorf("%q: got %+v, %v", null, got, err)
		}
	}
	got, err := parse("name: a\nfiles: ['null', ./off]")
	if want := []string{filepath.Join("dir", "null"), filepath.Join("dir", "off")}; err != nil || !reflect.DeepEqual(got.Files, want) {
		t.Errorf("got %q, %v", got.Files, err)
	}
}

func TestAGuessAtTheCodePageIsTold(t *testing.T) {
	var logged strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&logged, nil)))
	for text, want := range map[string]string{
		"# Plze\xf2\nname: a": "",
		"\nname: Plzeň":       "",
		"\nname: Plze\xf2":    "line=2 value=Plzeò\n", // Windows-1250
	} {
		path := filepath.Join(t.TempDir(), "a.yaml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		logged.Reset()
		err := yamlfile.Read(path, 1, yamlfile.Field{Key: "name", Read: yamlfile.Text(new(string))})
		if _, got, _ := strings.Cut(logged.String(), "a.yaml "); err != nil || got != want {
			t.Errorf("%q: logged %q, %v", text, &logged, err)
		}
	}
}

func TestErrorsGiveThePlaceAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                     "the file is empty",
		"- a":                           "line 1, column 1: the file must hold keys",
		"count: 1":                      "lacks the key name",
		"name: a\ncuont: 1":             `line 2, column 1: the key "cuont" is unknown (did you mean "count"?)`,
		"name: a\nzzzzzzzz: 1":          "the keys here are name, loss_rate",
		"name: a\nName: b":              "line 2, column 1: the key name is there twice",
		"name: [a]":                     "line 1, column 7: name must be a single value",
		"name: a\ncount: 10":            `"10" is not a whole number from 0 to 9`,
		"name: a\nloss_rate: .nan":      "is not a number from 0 to 1",
		"name: a\non: maybe":            "neither true nor false",
		"name: a\nwait: 1,500ms":        "may mark thousands",
		"name: a\nwait: 1.500 ms":       "may mark thousands",
		"name: a\nfiles: [a, ~]":        "line 2, column 12: files is ~, where a path is expected",
		"name: a\nfiles: Off":           "files is Off, where a path is expected",
		"name: a\nfiles: ~/inbox":       "only a shell expands",
		"name: \x89\xae\x8d\xaa":        "neither UTF-8 nor Windows-1252", // Shift JIS
		"name: a\nwait: 25h":            "up to 24h",
		"name: a\n\tcount: 1":           "line 2, column 1 has a tab",
		"name:\u00a0a\ncount: 1":        "line 1, column 6 has a no-break space",
		"name: a\n---\nname: b":         "more follows the end of the first document",
		"future: x\nversion: 3":         "version is 3, and this awdog reads up to 2",
		"name: a\nfiles: &f [*f]":       "files must be a single value",
		"name: a\ncount: \"\\e[31m1\"":  `"\x1b[31m1"`,
		"name: a\nfiles: [a, *nowhere]": "unknown anchor",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestHugeFilesAreRefused(t *testing.T) {
	nest := strings.Repeat("[", 5000) + strings.Repeat("]", 5000)
	for name, text := range map[string]string{
		"long":             "name: " + strings.Repeat("x", 9<<20),
		"many values":      "files: [" + strings.Repeat("x,", 1<<20) + "]",
		"many nests":       "files: [" + strings.Repeat(nest+",", 500) + "]",
		"aliases of a lot": "name: &n " + strings.Repeat("x", 1<<20) + "\nfiles: [" + strings.Repeat("*n,", 10_000) + "]",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("name: &n a\nloss_rate: 5%\ncount: 3\non: no\nwait: 2s\nfiles:\n  - *n\n  - /b\nversion: 1\n")
	f.Add("? [a]\n: !!binary x\n<<: {}\n...\n")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parse(text)
		if err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Errorf("the error is not safe to print: %q", err)
		}
		if err == nil && !(s.Rate >= 0 && s.Rate <= 1 && s.Count >= 0 && s.Count <= 9 && s.Wait >= 0) {
			t.Errorf("took %+v", s)
		}
	})
}

func FuzzQuote(f *testing.F) {
	f.Add("a: \"b\" # \\ \n\x1b\u00a0\u2028\U0001f415 c")
	f.Fuzz(func(t *testing.T, name string) {
		if !utf8.ValidString(name) || name != strings.TrimSpace(name) {
			return
		}
		if got, err := parse("name: " + yamlfile.Quote(name)); err != nil || got.Name != name {
			t.Errorf("%q came back as %q, %v", name, got.Name, err)
		}
	})
}
