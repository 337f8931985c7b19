package observation

import (
	"cmp"
	"math"

	"example.com/awdog/internal/inference/blockcode"
	"example.com/awdog/internal/inference/symbolhash"
)

// kind is one form of an object that has a "kind", with the other keys that it takes.
type kind struct {
	name string
	keys []string
}

func (v value) kindOf(common []string, kinds ...kind) (string, object, error) {
	common = append([]string{"kind"}, common...)
	names, every := []string{}, common[:len(common):len(common)]
	for _, k := range kinds {
		names, every = append(names, k.name), append(every, k.keys...)
	}
	o, err := v.object(every...)
	if err != nil {
		return "", o, err
	}
	name, err := o.get("kind").oneOf(names...)
	for _, k := range kinds {
		if k.name == name {
			o, err = v.object(append(common, k.keys...)...)
		}
	}
	return name, o, err
}

func (r *reader) readHash(v value) error {
	if r.hashed = r.symbols; v.absent() {
		return nil
	}
	name, o, err := v.kindOf([]string{"bits", "symbols"},
		kind{"affine", []string{"a", "b"}}, kind{"polynomial", []string{"coefficients"}}, kind{"parity", []string{"masks"}})
	if err != nil {
		return err
	}
	bits, err := whole(o.get("bits"), r.Field.Bits())
	if err != nil {
		return err
	}
	if !o.get("symbols").absent() {
		if r.hashed, err = whole(o.get("symbols"), r.symbols); err != nil {
			return err
		}
	}
	switch name {
	case "affine":
		r.Hash, err = r.readAffine(o, bits)
	case "polynomial":
		r.Hash, err = r.readPolynomial(o.get("coefficients"), bits)
	default:
		r.Hash, err = r.readParity(o.get("masks"), bits)
	}
	return err
}

func (r *reader) readAffine(o object, bits int) (*symbolhash.Hash, error) {
	a, errA := whole[uint64](o.get("a"), math.MaxUint64)
	b, errB := whole[uint64](o.get("b"), math.MaxUint64)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	return symbolhash.Affine(r.Field, bits, a, b)
}

func (r *reader) readPolynomial(v value, bits int) (*symbolhash.Hash, error) {
	coefficients, err := wholes(v, r.largest())
	if err != nil {
		return nil, err
	}
	hash, err := symbolhash.Polynomial(r.Field, bits, coefficients)
	if err != nil {
		return nil, v.errorf("%w", err)
	}
	return hash, nil
}

func (r *reader) readParity(v value, bits int) (*symbolhash.Hash, error) {
	masks, err := wholes(v, r.largest())
	if err != nil {
		return nil, err
	}
	if len(masks) != bits {
		return nil, v.errorf("%d masks, but hash.bits is %d", len(masks), bits)
	}
	return symbolhash.Parity(r.Field, masks)
}

func (r *reader) readCode(v value) (code blockcode.Code, err error) {
	if v.absent() {
		return nil, nil
	}
	name, o, err := v.kindOf(nil, kind{name: "hamming"}, kind{"bch", []string{"corrects"}}, kind{"matrix", []string{"rows"}})
	if err != nil {
		return nil, err
	}
	switch name {
	case "matrix":
		if code, err = wholes[uint64](o.get("rows"), math.MaxUint64); err != nil {
			return nil, err
		}
		err = code.Validate(r.Field.Bits())
	case "bch":
		var corrects int
		if corrects, err = whole(o.get("corrects"), blockcode.MaxLength); err != nil {
			return nil, err
		}
		code, err = blockcode.BCH(r.Field.Bits(), corrects)
	default:
		code, err = blockcode.BCH(r.Field.Bits(), 1)
	}
	if err != nil {
		return nil, v.errorf("%w", err)
	}
	return code, nil
}
