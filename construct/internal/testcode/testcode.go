// Package testcode draws small random codes for tests that compare with brute force.
package testcode

import (
	"math/rand/v2"
	"testing"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/galois"
)

// Random returns a quasi-cyclic code over GF(2^m) whose columns have weights from 1 to 3, mostly 2.
// A few of its circulants share a place.
func Random(t testing.TB, random *rand.Rand, m, rows, cols, lift int) *code.Code {
	t.Helper()
	field, err := galois.New(m)
	if err != nil {
		t.Fatal(err)
	}
	qc := code.QC{Rows: rows, Cols: cols, Lift: lift}
	for col := range cols {
		weight := min([]int{1, 2, 2, 2, 2, 3, 3}[random.IntN(7)], rows*lift)
		for _, place := range random.Perm(rows * lift)[:weight] {
			qc.Circulants = append(qc.Circulants, code.Circulant{Row: place / lift, Col: col, Shift: place % lift, Value: field.Exp(random.IntN(field.Size()))})
		}
	}
	c, err := code.NewQC(field, qc)
	if err != nil {
		t.Fatal(err)
	}
	return c
}
