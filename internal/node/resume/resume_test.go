package resume

import (
	"bytes"
	"crypto/sha256"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
)

func TestWhatIsSkippedAndTheRestMakeTheFile(t *testing.T) {
	source := rand.NewChaCha8([32]byte{1})
	random := rand.New(source)
	for round := range 100 {
		old := make([]byte, random.IntN(5*minStep))
		_, _ = source.Read(old)
		held, file := old[:random.IntN(len(old)+1)], slices.Clone(old)
		switch round % 4 {
		case 1:
			file[random.IntN(len(file))]++
		case 2:
			file = file[:random.IntN(len(file)+1)]
		case 3:
			held = held[:len(held)/minStep*minStep]
		}
		same := 0
		for same < min(len(held), len(file)) && held[same] == file[same] {
			same++
		}
		want := same
		if same < len(held) {
			want = same / minStep * minStep
		}

		marks, _ := Marks(bytes.NewReader(held))
		marks, err := ReadMarks(bytes.NewReader(Append(nil, marks...)))
		if err != nil {
			t.Fatal(err)
		}
		from, rest, err := Skip(iotest.HalfReader(bytes.NewReader(file)), marks)
		if err != nil || from.Offset != int64(want) || want > 0 && from.Sum != sha256.Sum256(held[:want]) {
			t.Fatalf("round %d: skipped %d, want %d: %v", round, from.Offset, want, err)
		}
		if tail, _ := io.ReadAll(rest); !bytes.Equal(slices.Concat(held[:want], tail), file) {
			t.Fatalf("round %d: the two parts do not make the file", round)
		}
	}
}

func TestReceiversShareTheMarksOfTheShorterPart(t *testing.T) {
	data := make([]byte, 4*minStep)
	short, _ := Marks(bytes.NewReader(data[:2*minStep+5]))
	long, _ := Marks(bytes.NewReader(data))
	if common := Common(long, short); len(common) != 2 || common[1].Offset != 2*minStep {
		t.Errorf("got %v", common)
	}
}

func TestMarksThatWouldFillTheSendersMemoryAreRefused(t *testing.T) {
	var many []Mark
	for i := range int64(maxMarks + 1) {
		many = append(many, Mark{Offset: i + 1})
	}
	for what, data := range map[string][]byte{
		"a long step": Append(nil, Mark{Offset: maxStep + 1}),
		"a step back": Append(nil, Mark{Offset: 2}, Mark{Offset: 1}),
		"too many":    Append(nil, many...),
		"half of one": Append(nil, Mark{Offset: 1})[:20],
	} {
		if _, err := ReadMarks(bytes.NewReader(data)); err == nil {
			t.Errorf("%s was read", what)
		}
	}
}

func FuzzReadMarks(f *testing.F) {
	f.Add(Append(nil, Mark{Offset: 1}, Mark{Offset: minStep}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if marks, err := ReadMarks(bytes.NewReader(data)); err == nil && !bytes.Equal(Append(nil, marks...), data) {
			t.Errorf("%x reads as %v", data, marks)
		}
	})
}
