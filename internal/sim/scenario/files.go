package scenario

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"example.com/awdog/internal/fileio/atomicfile"
	"example.com/awdog/internal/sim"
)

// Files are the open files of one run.
type Files struct {
	inputs  []*os.File
	outputs []output

	tookStdin bool
}

type output struct {
	file *atomicfile.File
	flow int
	from string
}

// Open gives the sources of a built scenario their files to send and to write.
func (s *Spec) Open(run *sim.Scenario) (*Files, error) {
	files := &Files{tookStdin: s.Topology == "-"}
	if err := s.open(run, files); err != nil {
		files.Close()
		return nil, err
	}
	return files, nil
}

func (s *Spec) open(run *sim.Scenario, files *Files) error {
	var taken []string
	run.Flows = slices.Clone(run.Flows)
	for i, flow := range s.Flows {
		sources := slices.Clone(run.Flows[i].Sources)
		run.Flows[i].Sources = sources
		for k, path := range flow.Send {
			if err := files.send(path, &sources[k]); err != nil {
				return err
			}
		}
		for k, path := range flow.Out {
			if path == "-" {
				return errors.New("standard output is for the result; name a file for what arrives")
			}
			absolute, _ := filepath.Abs(path)
			if slices.Contains(taken, absolute) && path != os.DevNull {
				return fmt.Errorf("%q is named twice as a file to write", path)
			}
			file, err := atomicfile.Create(path)
			if err != nil {
				return err
			}
			taken, sources[k].Out = append(taken, absolute), file
			files.outputs = append(files.outputs, output{file, i, run.Mesh.Names[sources[k].Node]})
		}
	}
	return nil
}

func (f *Files) send(path string, source *sim.Source) error {
	if path == "-" {
		if f.tookStdin {
			return errors.New("standard input can be read only once, so - can stand for only one file")
		}
		f.tookStdin, source.Data, source.Size = true, os.Stdin, 0
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	f.inputs = append(f.inputs, file)
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() || info.Size() > maxSize {
		return fmt.Errorf("cannot send %q: it is a directory, or larger than 64 GiB", path)
	}
	source.Data, source.Size = file, info.Size()
	return nil
}

// Repeatable returns an error if some file to send can be read only once.
func (s *Spec) Repeatable() error {
	for _, flow := range s.Flows {
		for _, path := range flow.Send {
			if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
				return fmt.Errorf("cannot send %q in several runs, since it is a stream; save it to a file first", path)
			}
		}
	}
	return nil
}

// Commit puts in place each output whose data every receiver has intact.
func (f *Files) Commit(result *sim.Result) (err error) {
	for _, out := range f.outputs {
		if !slices.ContainsFunc(result.Deliveries, func(d sim.Delivery) bool { return d.Flow == out.flow && d.From == out.from && !d.Intact }) {
			err = errors.Join(err, out.file.Commit())
		}
	}
	return err
}

// Close closes the inputs, and removes the outputs that were not committed.
func (f *Files) Close() {
	for _, file := range f.inputs {
		_ = file.Close()
	}
	for _, out := range f.outputs {
		out.file.Discard()
	}
}
