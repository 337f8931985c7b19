package node

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/node/resume"
	"example.com/awdog/internal/protocol/envelope"
	"example.com/awdog/internal/protocol/frame"
)

// A transfer that can be resumed takes three flows: a query to the receivers, each one's answer
// with the marks of the part that it holds, and the rest of the file. A receiver confirms the
// query only once its answer is confirmed, so the sender needs no timer of its own.

const (
	maxAnswers = 2 // at once
	sweepTime  = time.Hour
)

var errSuperseded = errors.New("the sender has begun the same file again")

// queryID ties an answer to its query.
type queryID [16]byte

// query is what the receivers of a file have said so far. It belongs to the loop.
type query struct {
	asked   []frame.NodeID
	answers map[frame.NodeID][]resume.Mark
}

// Resume is Send for data of which the receivers keep a part if it fails. It skips what they all
// kept from an earlier call with the same name, as far as the data is unchanged, and returns how many bytes that was.
func (n *Node) Resume(ctx context.Context, name string, data io.Reader, to ...string) (skipped int64, err error) {
	return n.sendFile(ctx, File{Name: name, Data: data, To: to, Resume: true}, sizeOf(data))
}

func (n *Node) resumeFile(ctx context.Context, t transfer) (skipped int64, err error) {
	answered, marks, unanswered := n.ask(ctx, t)
	if len(answered) == 0 || unanswered != nil && !errors.Is(unanswered, ErrNotDelivered) {
		return 0, unanswered
	}
	from, rest, err := skip(ctx, t.data, marks)
	if err != nil {
		return 0, err
	}
	t.label.Kind, t.head, t.data, t.skipped = envelope.ResumedFile, resume.Append(nil, from), rest, from.Offset
	everyone := len(answered) == len(t.to)
	t.to = answered
	switch err := n.carry(ctx, t); {
	case everyone:
		return from.Offset, err
	case err != nil:
		return from.Offset, fmt.Errorf("%w; the other receivers did not say what they hold", err)
	}
	return from.Offset, unanswered
}

// ask returns the receivers that answered, the marks that they have in common, and why any others did not.
func (n *Node) ask(ctx context.Context, t transfer) (answered []frame.NodeID, marks []resume.Mark, err error) {
	var id queryID
	_, _ = rand.Read(id[:]) // never fails
	q := &query{asked: t.to, answers: map[frame.NodeID][]resume.Mark{}}
	if err := n.do(ctx, func() { n.queries[id] = q }); err != nil {
		return nil, nil, err
	}
	t.label.Kind = envelope.ResumeQuery
	err = n.carry(ctx, transfer{label: t.label, head: id[:], to: t.to})
	if err := n.do(n.ctx, func() { delete(n.queries, id) }); err != nil {
		return nil, nil, ErrNotRunning
	}
	for _, receiver := range t.to {
		held, found := q.answers[receiver]
		if !found {
			continue
		}
		if len(answered) > 0 {
			held = resume.Common(marks, held)
		}
		answered, marks = append(answered, receiver), held
	}
	if err == nil && len(answered) < len(t.to) {
		err = fmt.Errorf("%w: a receiver did not say what it holds", ErrNotDelivered)
	}
	return answered, marks, err
}

// skip does not wait for a Read once ctx has ended, since nothing can interrupt one.
func skip(ctx context.Context, data io.Reader, marks []resume.Mark) (resume.Mark, io.Reader, error) {
	type result struct {
		from resume.Mark
		rest io.Reader
		err  error
	}
	done := make(chan result, 1)
	go func() {
		from, rest, err := resume.Skip(input.Until(ctx, data), marks)
		done <- result{from, rest, err}
	}()
	select {
	case r := <-done:
		return r.from, r.rest, r.err
	case <-ctx.Done():
		return resume.Mark{}, nil, context.Cause(ctx)
	}
}

// answerQuery tells a sender what this node holds of its file.
func (n *Node) answerQuery(in *incoming, label envelope.Envelope, from string) (err error) {
	var id queryID
	if _, err := io.ReadFull(in, id[:]); err != nil {
		return err
	}
	select {
	case n.answering <- struct{}{}:
		defer func() { <-n.answering }()
	case <-in.ctx.Done():
		return context.Cause(in.ctx)
	}
	// A program that takes the files itself keeps no parts.
	var marks []resume.Mark
	if n.inbox != nil {
		if marks, err = n.inbox.Held(in.ctx, from, label.Name); err != nil {
			return storeFailure(err)
		}
	} else if n.config.Receive == nil {
		return errNoInbox
	}
	label.Kind = envelope.ResumeAnswer
	return n.carry(in.ctx, transfer{label: label, head: id[:], data: bytes.NewReader(resume.Append(nil, marks...)), to: []frame.NodeID{in.from}})
}

func (n *Node) takeAnswer(in *incoming) error {
	var id queryID
	if _, err := io.ReadFull(in, id[:]); err != nil {
		return err
	}
	awaited := func() error {
		if q := n.queries[id]; q == nil || !slices.Contains(q.asked, in.from) {
			return errors.New("this node is not waiting for that one to say what it holds")
		}
		return nil
	}
	// Only a receiver that was asked may make this node hold its marks in memory.
	if err := n.try(in.ctx, awaited); err != nil {
		return err
	}
	marks, err := resume.ReadMarks(in)
	if err != nil {
		return err
	}
	return n.try(in.ctx, func() error {
		if err := awaited(); err != nil {
			return err
		}
		n.queries[id].answers[in.from] = marks
		return nil
	})
}

func (n *Node) acceptResumed(in *incoming, file Transfer) error {
	from, err := resume.ReadMark(in)
	if err != nil {
		return err
	}
	if n.inbox == nil {
		if from.Offset > 0 {
			return errors.New("this node keeps no parts of files")
		}
		return n.acceptFile(in.ctx, file)
	}
	if err := n.supersede(in); err != nil {
		return err
	}
	path, err := n.inbox.Resume(in.ctx, file.From, file.Name, file.Size, from, in)
	if err != nil {
		return storeFailure(err)
	}
	n.log.Info("stored", "from", file.From, "path", path, "resumed_at", from.Offset)
	return nil
}

// supersede ends the earlier flows of the same file, and waits until they have let go of its part.
// After a cut, this node may not know yet that their sender has given them up.
func (n *Node) supersede(in *incoming) error {
	var earlier []*incoming
	err := n.do(in.ctx, func() {
		for _, other := range n.incoming {
			if other.resumes && other.from == in.from && other.name == in.name {
				earlier = append(earlier, other)
			}
		}
		in.resumes = true
	})
	for _, other := range earlier {
		other.end(errSuperseded)
		<-other.done
	}
	return err
}

// sweepInbox removes old parts also while no file arrives.
func (n *Node) sweepInbox() {
	for n.ctx.Err() == nil {
		n.inbox.Expire()
		n.sleep(sweepTime)
	}
}
