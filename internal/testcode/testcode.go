// Package testcode supplies a code for tests of simulations.
package testcode

import (
	"testing"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/galois"
)

// Tiny returns a quasi-cyclic (12, 6) code over GF(8). It decodes in microseconds, and is weak enough to
// fail in every way at 2 dB.
func Tiny(t testing.TB) *code.Code {
	t.Helper()
	field, err := galois.New(3)
	if err != nil {
		t.Fatal(err)
	}
	qc := code.QC{Rows: 2, Cols: 4, Lift: 3}
	for col := range qc.Cols {
		qc.Circulants = append(qc.Circulants,
			code.Circulant{Row: 0, Col: col, Value: field.Exp(2 * col)},
			code.Circulant{Row: 1, Col: col, Shift: col % qc.Lift, Value: field.Exp(3*col + 1)})
	}
	c, err := code.NewQC(field, qc)
	if err != nil {
		t.Fatal(err)
	}
	return c
}
