// Package observation reads the JSON file that holds one watcher's observation.
package observation

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/fileio/input"
	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/infer"
)

const (
	version  = 1
	maxBytes = 64 << 20

	// maxHeard bounds the symbols of all links together, since unheard links take
	// memory and no room in the file.
	maxHeard = maxBytes / 2
)

// reader holds what is known of the packet so far.
type reader struct {
	infer.Packet
	symbols int // in each list
	hashed  int // in each list of hashes
}

// Read returns a valid packet whose first input is the watcher's own.
func Read(from io.Reader) (infer.Packet, error) {
	file, err := input.Read(from, input.Expect{Limit: maxBytes, Start: input.CheckJSONStart})
	if err != nil {
		return infer.Packet{}, err
	}
	text := file.Text
	if len(bytes.TrimSpace(text)) == 0 {
		return infer.Packet{}, errors.New("empty, where a JSON observation was expected")
	}
	var root value
	if err := json.Unmarshal(text, &root.raw); err != nil {
		return infer.Packet{}, input.JSONError(text, err)
	}
	var r reader
	if err := r.read(root); err != nil {
		return infer.Packet{}, err
	}
	return r.Packet, r.Validate()
}

func (r *reader) read(root value) error {
	top, err := root.object("field", "hash", "own", "inputs", "relay", "version", "comment")
	if err != nil {
		return err
	}
	if v := top.get("version"); !v.absent() {
		if number, ok := parseWhole(v.raw, version); !ok || number != version {
			return v.expected("1, the only version that this awdog reads")
		}
	}
	if err := r.readField(top.get("field")); err != nil {
		return err
	}
	if err := r.readOwn(top.get("own")); err != nil {
		return err
	}
	if err := r.readHash(top.get("hash")); err != nil {
		return err
	}
	inputs, err := top.get("inputs").list(infer.MaxInputs - 1)
	if err != nil {
		return err
	}
	if r.symbols*(len(inputs)+2) > maxHeard {
		return top.errorf("%d links of %d symbols are more than the limit of %d symbols in all", len(inputs)+2, r.symbols, maxHeard)
	}
	for _, v := range inputs {
		if err := r.readOverheard(v, false); err != nil {
			return err
		}
	}
	return r.readOverheard(top.get("relay"), true)
}

func (r *reader) largest() uint16 { return uint16(r.Field.Size() - 1) }

func (r *reader) readField(v value) error {
	o, err := v.object("bits", "poly")
	if err != nil {
		return err
	}
	bits, err := whole(o.get("bits"), gf.MaxBits)
	if err != nil {
		return o.get("bits").expected("a whole number from 1 to 16")
	}
	poly, err := whole[uint32](o.get("poly"), math.MaxUint32)
	if err != nil {
		return err
	}
	if r.Field, err = gf.New(bits, poly); err != nil {
		return v.errorf("%w", err)
	}
	return nil
}

func (r *reader) readCoefficient(o object) (uint16, error) {
	coefficient, ok := parseWhole(o.get("coefficient").raw, uint64(r.largest()))
	if !ok || coefficient == 0 {
		return 0, o.get("coefficient").expected(fmt.Sprintf("a non-zero element of the field, from 1 to %d", r.largest()))
	}
	return uint16(coefficient), nil
}

func (r *reader) readOwn(v value) error {
	o, err := v.object("coefficient", "symbols")
	if err != nil {
		return err
	}
	own := infer.Link{Name: v.place}
	if own.Coefficient, err = r.readCoefficient(o); err != nil {
		return err
	}
	if own.Symbols, err = wholes(o.get("symbols"), r.largest()); err != nil {
		return err
	}
	if r.symbols = len(own.Symbols); r.symbols == 0 {
		return o.get("symbols").errorf("empty, so there is nothing to judge")
	}
	r.Links = append(r.Links, own)
	return nil
}

func (r *reader) readOverheard(v value, isRelay bool) error {
	keys := []string{"coefficient", "ber", "heard", "hashes", "code"}
	if isRelay {
		keys = keys[1:]
	}
	o, err := v.object(keys...)
	if err != nil {
		return err
	}
	link := infer.Link{Name: v.place, Coefficient: 1}
	if !isRelay {
		if link.Coefficient, err = r.readCoefficient(o); err != nil {
			return err
		}
	}
	if link.BER, err = o.get("ber").number(); err != nil || link.BER < 0 || link.BER > 0.5 {
		return o.get("ber").expected("a bit error rate from 0 to 0.5")
	}
	if link.Code, err = r.readCode(o.get("code")); err != nil {
		return err
	}
	if err := r.readHeard(&link, o.get("heard")); err != nil {
		return err
	}
	if link.Hashes, err = r.readHashes(o.get("hashes"), link.BER == 0.5); err != nil {
		return err
	}
	r.Links = append(r.Links, link)
	return nil
}

func (r *reader) readHeard(link *infer.Link, v value) (err error) {
	switch {
	case v.absent() && link.BER == 0.5:
		link.Code, link.Symbols = nil, make([]uint16, r.symbols)
	case link.Code != nil:
		link.Words, err = wholes(v, uint64(math.MaxUint64)>>(blockcode.MaxLength-link.Code.Length()))
	default:
		link.Symbols, err = wholes(v, r.largest())
	}
	if err == nil && link.Len() != r.symbols {
		return v.errorf("%d symbols, but own.symbols has %d", link.Len(), r.symbols)
	}
	return err
}

func (r *reader) readHashes(v value, unheard bool) ([]uint16, error) {
	if v.absent() && (unheard || r.Hash.Bits() == 0) {
		return nil, nil
	}
	hashes, err := wholes(v, uint16(1<<r.Hash.Bits()-1))
	switch {
	case err != nil || len(hashes) == r.hashed:
		return hashes, err
	case r.hashed == r.symbols:
		return nil, v.errorf("%d hashes, but own.symbols has %d symbols", len(hashes), r.symbols)
	}
	return nil, v.errorf("%d hashes, but hash.symbols is %d", len(hashes), r.hashed)
}
