package nodecmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"example.com/awdog/internal/cli/console"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node"
)

func newSendCommand(extras Extras) *cobra.Command {
	command := &cobra.Command{
		Use:   "send NODE.yaml FILE --to NODE",
		Short: "Have a running node send a file to others",
		Long: `Have a running node send a file, or - for standard input, to the inbox of others.

Exit 0 once every receiver has confirmed that it is stored, 1 if one has not, 2 for bad input.`,
		Example: `  awdog send mesh/a/node.yaml photo.jpg --to d
  awdog send mesh/a/node.yaml survey.tif --to d --resume
  tar c logs | awdog send mesh/a/node.yaml - --name logs.tar --to c,d`,
		Args: console.TwoArguments(NodeFile, "file to send"),
	}
	to := command.Flags().StringSlice("to", nil, "the receivers: `NODE`[,NODE...]")
	name := command.Flags().String("name", "", "`NAME` to store it under (default: the file's own)")
	timeout := command.Flags().Duration("timeout", 0, "give up after this long (default: only when nothing moves)")
	resume := command.Flags().Bool("resume", false, "have the receivers keep what arrives, and go on from what an earlier send --resume left")
	_ = command.MarkFlagRequired("to") // it exists
	command.RunE = func(command *cobra.Command, args []string) error {
		if *timeout < 0 {
			return fmt.Errorf("--timeout is %v, and cannot be below 0", *timeout)
		}
		for i, receiver := range *to {
			(*to)[i] = strings.TrimSpace(receiver)
		}
		client, err := connect(args[0])
		if err != nil {
			return err
		}
		file, err := openToSend(args[1], *name)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		ctx := command.Context()
		if *timeout != 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(ctx, *timeout, fmt.Errorf("%w: not confirmed within %v", node.ErrNotDelivered, *timeout))
			defer cancel()
		}
		request, finish := node.File{Name: cmp.Or(*name, filepath.Base(args[1])), Data: file, To: *to, Resume: *resume}, func() {}
		if extras.Progress != nil {
			request.Progress, finish = extras.Progress(file.size)
		}
		began := time.Now()
		skipped, err := client.SendFile(ctx, request)
		if finish(); err != nil {
			return nodeFailure(command, err)
		}
		report := fmt.Sprintf("%s confirmed %s: %s in %v", strings.Join(*to, ", "), input.Quote(request.Name),
			console.Count(file.sent.Load(), "byte"), time.Since(began).Round(10*time.Millisecond))
		if skipped > 0 {
			report += ", resumed after " + console.Count(skipped, "byte")
		}
		_, err = fmt.Fprintln(command.OutOrStdout(), report)
		return err
	}
	return command
}

// sentFile counts what is read of a file.
type sentFile struct {
	*os.File
	size int64 // 0 if unknown
	sent atomic.Int64
}

func (f *sentFile) Read(p []byte) (int, error) {
	n, err := f.File.Read(p)
	f.sent.Add(int64(n))
	return n, err
}

func openToSend(path, name string) (*sentFile, error) {
	if path == "-" {
		if name == "" {
			return nil, errors.New("standard input has no name; give one with --name")
		}
		return &sentFile{File: os.Stdin}, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = fmt.Errorf("%s is a directory; pack it first, as with tar", path)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &sentFile{File: file, size: info.Size()}, nil
}
