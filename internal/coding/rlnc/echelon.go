package rlnc

import (
	"example.com/awdog/internal/coding/gf"
	"example.com/awdog/internal/coding/kernel"
)

// echelon is a matrix of Columns rows, each a coding vector and whatever is carried
// along with it. It is in reduced row echelon form: row c is zero, or else begins
// with a 1 in column c, where every other row has a 0.
type echelon []byte

func (e echelon) width() int { return len(e) / Columns }

func (e echelon) row(c int) []byte { return e[c*e.width():][:e.width()] }

// reduce takes from row all that the matrix spans, and reports whether any of its vector is left.
func (e echelon) reduce(row []byte) bool {
	// No row changes another's pivot column, so all the coefficients are known at once.
	coefficients := Vector(row)
	kernel.AddRows(row, coefficients[:], e, e.width())
	return Vector(row) != Vector{}
}

// insert adds a row of which reduce left something, and returns its pivot.
func (e echelon) insert(row []byte) (pivot int) {
	for row[pivot] == 0 {
		pivot++
	}
	gf.Scale(row, gf.Inv(row[pivot]))
	var column Vector
	for c := range column {
		column[c] = e[c*len(row)+pivot]
	}
	column[pivot] = 1 // that row was zero
	kernel.AddToRows(e, column[:], row)
	return pivot
}

// solves reports whether the matrix has the unit vector of a column.
func (e echelon) solves(column int) bool {
	var unit Vector
	unit[column] = 1
	return Vector(e.row(column)) == unit
}
