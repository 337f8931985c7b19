package yamlfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/awdog/internal/fileio/input"
)

// Text reads a string.
func Text(to *string) func(Value) {
	return Scalar(func(text string) error { *to = text; return nil })
}

// Resolve returns a path from the file, which is relative to the file's own directory.
func (v Value) Resolve(path string) string {
	if filepath.IsAbs(path) || path == "" {
		return path
	}
	return filepath.Join(v.file.dir, path)
}

// switches are what people type to turn a setting on or off. None is meant as the name of a file.
var switches = []string{"true", "false", "yes", "no", "on", "off", "none", "nil"}

// Path reads the name of another file.
func Path(to *string) func(Value) {
	return func(v Value) {
		Text(to)(v)
		switch unquoted := v.node.Style == 0; {
		case unquoted && (v.isNull() || slices.Contains(switches, strings.ToLower(*to))):
			v.Fail("is %s, where a path is expected; give a path or leave the key out (a file of that name is ./%[1]s)", *to)
		case strings.HasPrefix(*to, "~/"):
			v.Fail("starts with ~, which only a shell expands; give the whole path")
		}
		*to = v.Resolve(*to)
	}
}

// Number reads a rate or a share within bounds.
func Number(to *float64, least, most float64) func(Value) {
	return Scalar(func(text string) (err error) {
		if *to, err = input.Number(text); err != nil || *to < least || *to > most {
			return fmt.Errorf("%s is not a number from %v to %v", input.Quote(text), least, most)
		}
		return nil
	})
}

// Int reads a whole number within bounds.
func Int[T int | uint64](to *T, least, most T) func(Value) {
	return Scalar(func(text string) error {
		value, err := strconv.ParseUint(strings.TrimSuffix(text, ".0"), 10, 64)
		if err != nil || value < uint64(least) || value > uint64(most) {
			return fmt.Errorf("%s is not a whole number from %d to %d", input.Quote(text), least, most)
		}
		*to = T(value)
		return nil
	})
}

// Bool reads true, false, yes, no, on or off.
func Bool(to *bool) func(Value) {
	return Scalar(func(text string) error {
		at := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, strings.ToLower(text))
		if *to = at%2 == 1; at < 0 {
			return fmt.Errorf("%s is neither true nor false", input.Quote(text))
		}
		return nil
	})
}

// Duration reads a time with its unit, up to a day.
func Duration(to *time.Duration) func(Value) {
	return Scalar(func(text string) (err error) {
		if err := input.CheckThousands(text); err != nil {
			return err
		}
		plain := strings.NewReplacer(",", ".", " ", "").Replace(strings.ToLower(text))
		if *to, err = time.ParseDuration(plain); err != nil || *to < 0 || *to > 24*time.Hour {
			return fmt.Errorf("%s is not a time such as 500ms, 2s or 1m30s, up to 24h", input.Quote(text))
		}
		return nil
	})
}

// Time reads a date and a time of day. It needs the zone, since the file may be read in several.
func Time(to *time.Time) func(Value) {
	return Scalar(func(text string) error {
		plain := strings.Replace(strings.ToUpper(text), " ", "T", 1)
		plain = strings.NewReplacer(" ", "", "UTC", "Z").Replace(plain)
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04Z07:00"} {
			// Beyond these years the time could not be written back, or would pass for none.
			if at, err := time.Parse(layout, plain); err == nil && at.Year() >= 1970 && at.Year() < 9999 {
				*to = at.UTC()
				return nil
			}
		}
		return fmt.Errorf("%s is not a time with its zone, such as 2027-03-01T04:00:00Z or 2027-03-01 06:00+02:00", input.Quote(text))
	})
}

// Quote returns text as a YAML string that reads back the same.
func Quote(text string) string { return strconv.QuoteToGraphic(text) }
