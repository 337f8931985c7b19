package observation_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"example.com/awdog/internal/inference/infer"
	"example.com/awdog/internal/inference/infer/infertest"
	"example.com/awdog/internal/paper/observation"
	"example.com/awdog/internal/paper/trellis"
)

func TestTheSharedVectorsMatch(t *testing.T) {
	answers := infertest.Must(filepath.Glob("../../../../shared/data/vectors/*.want.json"))
	if len(answers) == 0 {
		t.Skip("needs ../shared/data/vectors")
	}
	for _, answer := range answers {
		var want struct {
			PStar []float64 `json:"p_star"`
		}
		if err := json.Unmarshal(infertest.Must(os.ReadFile(answer)), &want); err != nil {
			t.Fatal(err)
		}
		p, err := observation.Read(bytes.NewReader(infertest.Must(os.ReadFile(strings.Replace(answer, ".want", "", 1)))))
		if err != nil || p.Len() != len(want.PStar) {
			t.Fatalf("%s: error %v, or a wrong length", answer, err)
		}
		alone, withRates := infertest.Must(p.Score(nil)), infertest.Must(p.Score(infer.FlipRates()))
		for i, pStar := range want.PStar {
			infertest.Near(t, answer, alone.PStar(i), pStar, 1e-9)
			infertest.Near(t, answer+" beside ratios", withRates.PStar(i), pStar, 1e-9)
			infertest.Near(t, answer+" by the trellis", infertest.Must(trellis.New(p, i)).PStar, pStar, 1e-9)
		}
	}
}

func everyKey() string { return string(infertest.Must(os.ReadFile("testdata/every-key.json"))) }

func TestEveryKeyIsRead(t *testing.T) {
	p, err := observation.Read(strings.NewReader("\ufeff" + strings.Replace(everyKey(), "[2, 0]", "[2.0, 0e0]", 1)))
	if err != nil {
		t.Fatal(err)
	}
	if l := p.Links; len(l) != 5 || l[1].Code.Length() != 7 || l[2].Words[0] != 17 || l[3].Len() != 2 || l[4].Symbols[0] != 2 || len(l[4].Hashes) != 1 || p.Hash.Of(2) != 2 {
		t.Errorf("read as %+v", p)
	}
}

func TestMistakesNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"coefficient": 7`, `"coefficient": 0`, "inputs[0].coefficient: 0 is not a non-zero element"},
		{`[2, 0]`, `[2, 16]`, "relay.heard[1]: 16 is not a whole number from 0 to 15"},
		{`[2, 0]`, `[2, null]`, "relay.heard[1]: null is not"},
		{`[2, 0]`, `[2, 0.5]`, "relay.heard[1]: 0.5 is not"},
		{`[2, 0]`, `[[2, 0]]`, "relay.heard[0]: a list, where"},
		{`[2, 0]`, `["\u001b"]`, `relay.heard[0]: the text "\x1b"`},
		{`[2, 0]`, `[2]`, "relay.heard: 1 symbols, but own.symbols has 2"},
		{`[0, 4]`, `[0, 128]`, "inputs[0].heard[1]: 128 is not a whole number from 0 to 127"},
		{`[1, 0]`, `[]`, "own.symbols: empty"},
		{`"poly": 19`, `"poly": 17`, "field: polynomial 0x11 is reducible"},
		{`"bits": 4`, `"bits": 17`, "field.bits: 17 is not"},
		{`"ber": 0.01, `, ``, "relay.ber: missing"},
		{`"ber": 0.01`, `"ber": 10`, "relay.ber: 10 is not a bit error rate"},
		{`"ber": 0.01`, `"ber": 0.01, "ber": 0`, `relay: the key "ber" stands twice`},
		{`"hashes": [2]`, `"hashs": [2]`, `relay: unknown key "hashs" (did you mean "hashes"`},
		{`"hashes": [2]`, `"hashes": [2, 0]`, "relay.hashes: 2 hashes, but hash.symbols is 1"},
		{`, "symbols": 1`, ``, "inputs[0].hashes: 1 hashes, but own.symbols has 2"},
		{`"hashes": [2]`, `"hashes": [4]`, "relay.hashes[0]: 4 is not"},
		{`[5, 10]`, `[5, 0]`, "relay: hash 0 is 2, which no symbol has"},
		{`"ber": 0.01, "heard": [2`, `"ber": 0, "heard": [3`, "relay: hash 0 is 2, but at bit error rate 0 the only candidate is 3"},
		{`[5, 10]`, `[5]`, "hash.masks: 1 masks, but hash.bits is 2"},
		{`"parity"`, `"crc"`, `hash.kind: the text "crc", where one of affine, polynomial, parity`},
		{`"parity"`, `"affine"`, `hash: unknown key "masks"`},
		{`20, 24`, `3, 24`, "inputs[1].code: row 2 of the generator"},
		{`"hamming"`, `"bch", "corrects": 40`, "inputs[0].code: a BCH code that corrects 40"},
		{`"version": 1`, `"version": 2`, "version: 2 is not 1"},
		{`"version": 1,`, `"version": 1`, "line 3, column 3"},
		{`"inputs": [`, `"inputs": [` + strings.Repeat("{},", 300), "inputs: more than the limit of 254"},
	} {
		_, err := observation.Read(strings.NewReader(strings.Replace(everyKey(), c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got error %v, want %s", err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(everyKey())
	for _, hash := range []string{`"kind":"affine","a":1,"b":1`, `"kind":"polynomial","coefficients":[1,2,0,3]`} {
		f.Add(`{"field":{"bits":3,"poly":11},"hash":{"bits":1,` + hash + `},"own":{"coefficient":1,"symbols":[5]},"inputs":[],"relay":{"ber":1e-9,"heard":[4],"hashes":[1]}}`)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := observation.Read(strings.NewReader(text))
		if err != nil {
			if strings.ContainsFunc(err.Error(), unicode.IsControl) {
				t.Fatalf("error %q is not safe for a terminal", err)
			}
			return
		}
		if p.Field.Bits() <= 8 {
			got := infertest.Must(p.Score(infer.FlipRates())).PStar(0)
			infertest.Near(t, "p*", got, infertest.Must(trellis.New(p, 0)).PStar, 1e-9)
		}
	})
}
