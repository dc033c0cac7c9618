package format

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/qcfile"
	"github.com/nbfer/nbfer/internal/textio"
)

const (
	noCirculant = -1
	// maxPlaces bounds the base matrix that is written out in full, and maxQCBytes its text when read.
	maxPlaces  = 1 << 22
	maxQCBytes = 64 << 20
)

func (a *attempt) readAFF3CT() error {
	qc := new(code.QC)
	a.q, a.binary, a.qc = 2, true, qc
	a.negatives = slices.Min(a.values) < 0
	if err := a.header(&qc.Cols, &qc.Rows, &qc.Lift); err != nil {
		return err
	}
	if max(qc.Rows, qc.Cols) > code.MaxDimension/qc.Lift {
		return a.failf(0, "a %d×%d base lifted by %d is past the limit of %d rows and columns", qc.Rows, qc.Cols, qc.Lift, code.MaxDimension)
	}
	for r := range qc.Rows {
		shifts, err := a.list(qc.Cols, "base row", r+1)
		if err != nil {
			return err
		}
		for j, shift := range shifts {
			switch at := a.next - qc.Cols + j; {
			case shift == noCirculant:
				continue
			case shift < 0:
				return a.failf(at, "a shift is %d, want -1 or more", shift)
			case len(qc.Circulants) == code.MaxEntries/qc.Lift:
				return a.failf(at, "H has more than the limit of %d entries", code.MaxEntries)
			case int(shift) > qc.Lift && a.notes == nil:
				a.notes = append(a.notes, a.errorf(at, "shift %d exceeds the lift of %d; shifts are taken modulo the lift", shift, qc.Lift).Error())
			}
			qc.Circulants = append(qc.Circulants, code.Circulant{Row: r, Col: j, Shift: int(shift) % qc.Lift, Value: 1})
		}
	}
	if a.surplus() == 0 {
		return nil
	}
	return a.readPuncturing()
}

func (a *attempt) readPuncturing() error {
	start := a.next
	if a.surplus() != a.qc.Cols {
		return a.failf(start, "%d surplus numbers follow the shifts, want none or a puncturing flag for each of %d base columns", a.surplus(), a.qc.Cols)
	}
	flags, err := a.list(a.qc.Cols, "the puncturing flags", -1)
	for j, flag := range flags {
		if flag != 0 && flag != 1 {
			return a.failf(start+j, "a puncturing flag is %d, want 1 (sent) or 0; or is this a surplus row of shifts?", flag)
		}
		for i := 0; flag == 0 && i < a.qc.Lift; i++ {
			a.punctured = append(a.punctured, j*a.qc.Lift+i)
		}
	}
	if !slices.Contains(flags, 1) {
		return a.failf(start, "every column is punctured")
	}
	return err
}

// readOwnQC reads from the current line to the end. It hands package qcfile the fields on their own lines.
func readOwnQC(s *textio.Scanner, name string) (*code.Code, error) {
	var text bytes.Buffer
	for line, more := 1, true; more; more = s.Scan() {
		fields := strings.Join(s.Fields(), " ")
		if text.Len()+s.Line()-line+len(fields) > maxQCBytes {
			return nil, s.Errorf("the file is longer than the limit of %d bytes", maxQCBytes)
		}
		text.WriteString(strings.Repeat("\n", s.Line()-line))
		text.WriteString(fields)
		line = s.Line()
	}
	if err := s.Err(); err != nil {
		return nil, err
	}
	file, err := qcfile.Read(&text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file.Code, nil
}

// findQC returns a quasi-cyclic form of c that suits: its own, or else that of the largest lift.
// With a lift of 1 every matrix has one.
func findQC(c *code.Code, suits func(code.QC) bool) (code.QC, error) {
	if qc, ok := c.QC(); ok && qc.Rows <= maxPlaces/qc.Cols && suits(qc) {
		return qc, nil
	}
	for lift := min(c.M(), c.N()); lift > 0; lift-- {
		if c.M()%lift != 0 || c.N()%lift != 0 || c.M()/lift > maxPlaces/(c.N()/lift) {
			continue
		}
		if qc, ok := liftedBy(c, lift); ok && suits(qc) {
			return qc, nil
		}
	}
	return code.QC{}, fmt.Errorf("%w: H has no quasi-cyclic form with a base of at most %d places; write coo or alist", ErrOption, maxPlaces)
}

// liftedBy returns the quasi-cyclic form of c with a given lift, if there is one.
func liftedBy(c *code.Code, lift int) (code.QC, bool) {
	qc := code.QC{Rows: c.M() / lift, Cols: c.N() / lift, Lift: lift}
	for r := range qc.Rows {
		top := c.Row(r * lift)
		for i := 1; i < lift; i++ {
			row := c.Row(r*lift + i)
			if len(row) != len(top) {
				return qc, false
			}
			for _, e := range top {
				col := e.Col - e.Col%lift + (e.Col+i)%lift
				at, found := slices.BinarySearchFunc(row, col, func(e code.Entry, col int) int { return e.Col - col })
				if !found || row[at].Value != e.Value {
					return qc, false
				}
			}
		}
		for _, e := range top {
			qc.Circulants = append(qc.Circulants, code.Circulant{Row: r, Col: e.Col / lift, Shift: e.Col % lift, Value: e.Value})
		}
	}
	return qc, true
}

// shiftMatrix returns the shifts row by row, unless two circulants share a place.
func shiftMatrix(qc code.QC) (shifts []int, ok bool) {
	shifts = slices.Repeat([]int{noCirculant}, qc.Rows*qc.Cols)
	for _, b := range qc.Circulants {
		place := &shifts[b.Row*qc.Cols+b.Col]
		if *place != noCirculant {
			return nil, false
		}
		*place = b.Shift
	}
	return shifts, true
}

// sentFlags returns 1 for each base column that is sent and 0 for each that is not. One that is
// punctured in part counts as sent, and makes exact false.
func sentFlags(qc code.QC, punctured []int) (flags []int, exact bool) {
	flags = make([]int, qc.Cols)
	for _, j := range punctured {
		flags[j/qc.Lift]++
	}
	exact = true
	for j, count := range flags {
		exact = exact && count%qc.Lift == 0
		flags[j] = 1 - count/qc.Lift
	}
	return flags, exact
}
