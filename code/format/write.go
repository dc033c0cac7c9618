package format

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/qcfile"
	"github.com/nbfer/nbfer/galois"
)

// WriteOptions say how to write a matrix. The zero value writes coo.
type WriteOptions struct {
	Layout Layout
	// Coefficients is a choice in Alist, KN and UBS only. If empty, it is the layout's usual convention.
	Coefficients Coefficients
}

// Write writes c. The notes of the report name whatever the layout cannot hold, such as punctured
// positions or a polynomial other than the default.
func Write(w io.Writer, c *code.Code, o WriteOptions) (Report, error) {
	if err := (Options{Layout: o.Layout, Coefficients: o.Coefficients}).check(); err != nil {
		return Report{}, err
	}
	if c == nil {
		return Report{}, fmt.Errorf("%w: no code", code.ErrInvalid)
	}
	out := &writer{Code: c, text: bufio.NewWriter(w), Report: Report{Layout: cmp.Or(o.Layout, COO)}}
	usual := out.Layout.conventions()
	if out.Layout == Alist && c.Field().Size() == 2 {
		usual = nil
	}
	if len(usual) > 0 {
		out.Coefficients = cmp.Or(o.Coefficients, usual[0])
	}
	if o.Coefficients != "" && (out.Layout == NBFERQC && o.Coefficients != Exponent || out.Layout == COO && o.Coefficients != Value) {
		return Report{}, fmt.Errorf("%w: %s cannot hold coefficients as %s; alist, kn and ubs can", ErrOption, out.Layout, o.Coefficients)
	}
	if err := out.write(); err != nil {
		return Report{}, err
	}
	return out.Report, out.text.Flush()
}

type writer struct {
	*code.Code
	Report
	text    *bufio.Writer // keeps the first error for Flush
	numbers []int         // of the line in hand
}

func (w *writer) write() (err error) {
	switch w.Layout {
	case AFF3CTQC:
		return w.writeAFF3CT()
	case NBFERQC:
		return w.writeOwnQC()
	case COO:
		err = w.writeCOO()
	case Alist:
		err = w.writeAlist()
	case KN, UBS:
		w.writeLabSTICC()
	}
	w.notePuncturing()
	w.noteReadingBack()
	return err
}

func (w *writer) add(numbers ...int) { w.numbers = append(w.numbers, numbers...) }

// line writes the numbers added so far, then these, and ends the line.
func (w *writer) line(numbers ...int) {
	w.add(numbers...)
	text := w.text.AvailableBuffer()
	for i, x := range w.numbers {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendInt(text, int64(x), 10)
	}
	_, _ = w.text.Write(append(text, '\n'))
	w.numbers = w.numbers[:0]
}

func (w *writer) stored(e code.Entry) int { return w.Coefficients.stored(w.Field(), e.Value) }

func (w *writer) writeCOO() error {
	if len(w.Row(w.M()-1)) == 0 {
		return fmt.Errorf("%w: the last row of H is zero, which in coo looks like a truncated file; write alist", ErrOption)
	}
	w.line(w.Field().Size(), w.N(), w.M())
	for _, e := range w.Entries() {
		w.line(e.Row, e.Col, int(e.Value))
	}
	return nil
}

func degreesOf(count int, list func(int) []code.Entry) []int {
	degrees := make([]int, count)
	for i := range degrees {
		degrees[i] = len(list(i))
	}
	return degrees
}

func (w *writer) writeAlist() error {
	style := alistStyle{paired: w.Coefficients != ""}
	colDegrees, rowDegrees := degreesOf(w.N(), w.Col), degreesOf(w.M(), w.Row)
	maxCol, maxRow := slices.Max(colDegrees), slices.Max(rowDegrees)
	if slots := int64(w.N())*int64(maxCol) + int64(w.M())*int64(maxRow); slots*int64(style.width()) > 4*code.MaxEntries {
		return fmt.Errorf("%w: padding would take this alist past the limit of %d numbers; write coo", ErrOption, maxNumbers)
	}
	if w.add(w.N(), w.M()); style.paired {
		w.add(w.Field().Size())
	}
	w.line()
	w.line(maxCol, maxRow)
	w.line(colDegrees...)
	w.line(rowDegrees...)
	padded := func(entries []code.Entry, longest int, index func(code.Entry) int) {
		for _, e := range entries {
			if w.add(index(e) + 1); style.paired {
				w.add(w.stored(e))
			}
		}
		w.line(make([]int, (longest-len(entries))*style.width())...)
	}
	for j := range w.N() {
		padded(w.Col(j), maxCol, func(e code.Entry) int { return e.Row })
	}
	for r := range w.M() {
		padded(w.Row(r), maxRow, func(e code.Entry) int { return e.Col })
	}
	return nil
}

func (w *writer) writeLabSTICC() {
	w.line(w.N(), w.M(), w.Field().Size())
	w.line(degreesOf(w.N(), w.Col)...)
	w.line(degreesOf(w.M(), w.Row)...)
	rows := func(add func(code.Entry)) {
		for r := range w.M() {
			for _, e := range w.Row(r) {
				add(e)
			}
			w.line()
		}
	}
	if w.Layout == KN {
		rows(func(e code.Entry) { w.add(e.Col+1, w.stored(e)) })
		return
	}
	rows(func(e code.Entry) { w.add(e.Col) })
	rows(func(e code.Entry) { w.add(w.stored(e)) })
}

func (w *writer) findQC(suits func(code.QC) bool) (code.QC, error) {
	qc, err := findQC(w.Code, suits)
	if qc.Lift == 1 {
		w.notef("H has no circulants that %s can hold, so it is written in full with a lift of 1", w.Layout)
	}
	return qc, err
}

func (w *writer) writeAFF3CT() error {
	if w.Field().Size() != 2 {
		return fmt.Errorf("%w: %s holds only binary codes, and this one is over %v; write %s, or the binary image", ErrOption, AFF3CTQC, w.Field(), NBFERQC)
	}
	var shifts []int
	qc, err := w.findQC(func(qc code.QC) (ok bool) {
		shifts, ok = shiftMatrix(qc)
		return ok
	})
	if err != nil {
		return err
	}
	w.line(qc.Cols, qc.Rows, qc.Lift)
	w.line()
	for row := range slices.Chunk(shifts, qc.Cols) {
		w.line(row...)
	}
	if flags, exact := sentFlags(qc, w.Punctured()); !exact {
		w.notePuncturing()
	} else if len(w.Punctured()) > 0 {
		w.line()
		w.line(flags...)
	}
	return nil
}

func (w *writer) writeOwnQC() error {
	qc, err := w.findQC(func(code.QC) bool { return true })
	if err != nil {
		return err
	}
	c, err := code.NewQC(w.Field(), qc)
	if err == nil {
		c, err = c.WithPunctured(w.Punctured())
	}
	if err != nil {
		return err
	}
	return qcfile.Write(w.text, qcfile.File{Code: c})
}

func (w *writer) notePuncturing() {
	var runs []string
	for rest := w.Punctured(); len(rest) > 0; {
		length := 1
		for length < len(rest) && rest[length] == rest[0]+length {
			length++
		}
		run := strconv.Itoa(rest[0])
		if length > 1 {
			run += "-" + strconv.Itoa(rest[length-1])
		}
		runs, rest = append(runs, run), rest[length:]
	}
	const shown = 8
	if len(runs) > shown {
		runs = append(runs[:shown], "...")
	}
	if len(runs) > 0 {
		w.notef("%s cannot record the %d punctured positions (%s), so the file describes a code of lower rate; %s can",
			w.Layout, len(w.Punctured()), strings.Join(runs, ", "), NBFERQC)
	}
}

// noteReadingBack names the options without which the file would read as another code.
func (w *writer) noteReadingBack() {
	field := w.Field()
	if usual, err := galois.New(field.Bits()); err == nil && usual.Polynomial() != field.Polynomial() {
		w.notef("%s cannot record the polynomial; read the file with --polynomial %#x", w.Layout, field.Polynomial())
	}
	if w.Coefficients == "" || w.Layout == COO {
		return
	}
	written := table{q: field.Size(), rows: w.M(), cols: w.N(), cells: make([]cell, len(w.Entries()))}
	for i, e := range w.Entries() {
		written.cells[i] = cell{row: int32(e.Row), col: int32(e.Col), stored: int32(w.stored(e))}
	}
	if chosen, _ := written.choose(w.Layout, field); written.differ(field, chosen, w.Coefficients) {
		w.notef("%s cannot record what its coefficients mean; read the file with --coefficients %s", w.Layout, w.Coefficients)
	}
}
