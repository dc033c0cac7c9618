package format

import (
	"slices"

	"github.com/nbfer/nbfer/code"
)

// degrees reads the degree of every column and of every row.
func (a *attempt) degrees(maxCol, maxRow int) (cols, rows []int32, err error) {
	cols, colSum, err := a.degreeList("column", a.cols, min(maxCol, a.rows))
	if err != nil {
		return nil, nil, err
	}
	rows, rowSum, err := a.degreeList("row", a.rows, min(maxRow, a.cols))
	switch {
	case err != nil:
		return nil, nil, err
	case colSum != rowSum:
		return nil, nil, a.failf(a.next-1, "the column degrees add up to %d but the row degrees to %d", colSum, rowSum)
	}
	if a.degreesAgree = true; rowSum > code.MaxEntries {
		return nil, nil, a.failf(a.next-1, "the degrees add up to %d, past the limit of %d entries", rowSum, code.MaxEntries)
	}
	return cols, rows, nil
}

func (a *attempt) degreeList(of string, count, limit int) (degrees []int32, sum int64, err error) {
	degrees, err = a.list(count, "the "+of+" degrees", -1)
	for i, d := range degrees {
		if sum += int64(d); d < 0 || int(d) > limit {
			return nil, 0, a.failf(a.next-count+i, "a %s has degree %d, want 0 to %d", of, d, limit)
		}
	}
	return degrees, sum, err
}

// rowReader adds cells row by row, and holds them against the declared column degrees.
type rowReader struct {
	*attempt
	origin  int32   // the number of the first row and column
	degrees []int32 // of the columns
	used    []int32
	lastRow []int32 // plus one
}

func (a *attempt) byRows(origin int32, colDegrees []int32) *rowReader {
	return &rowReader{a, origin, colDegrees, make([]int32, a.cols), make([]int32, a.cols)}
}

// add adds to a row the column whose number is at an index, with its coefficient after it if paired.
func (r *rowReader) add(row, at int, paired bool) error {
	number := r.values[at]
	col := number - r.origin
	switch row := int32(row); {
	case col < 0 || int(col) >= r.cols:
		return r.failf(at, "row %d lists column %d, want %d to %d", row+r.origin, number, r.origin, int32(r.cols)-1+r.origin)
	case r.lastRow[col] == row+1:
		return r.failf(at, "row %d lists column %d twice", row+r.origin, number)
	case r.used[col] == r.degrees[col]:
		return r.failf(at, "column %d is in more rows than its degree of %d", number, r.degrees[col])
	}
	r.used[col]++
	r.lastRow[col] = int32(row) + 1
	r.cells = append(r.cells, r.cellAt(int32(row), col, at, paired))
	return nil
}

// cellAt returns the cell whose row or column is given at an index, with its coefficient after it if paired.
func (a *attempt) cellAt(row, col int32, at int, paired bool) cell {
	if !paired {
		return cell{row, col, 1, int32(at)}
	}
	return cell{row, col, a.values[at+1], int32(at + 1)}
}

// labSTICCHead reads what the kn and ubs layouts have in common.
func (a *attempt) labSTICCHead(origin int32) (rows *rowReader, rowDegrees []int32, err error) {
	if err := a.header(&a.cols, &a.rows, &a.q); err != nil {
		return nil, nil, err
	}
	colDegrees, rowDegrees, err := a.degrees(a.rows, a.cols)
	if err != nil {
		return nil, nil, err
	}
	return a.byRows(origin, colDegrees), rowDegrees, nil
}

func (a *attempt) readKN() error {
	rows, degrees, err := a.labSTICCHead(1)
	for r, degree := range degrees {
		start := a.next
		if _, err := a.list(2*int(degree), "row", r+1); err != nil {
			return err
		}
		for at := start; at < a.next; at += 2 {
			if err := rows.add(r, at, true); err != nil {
				return err
			}
		}
	}
	return err
}

func (a *attempt) readUBS() error {
	rows, degrees, err := a.labSTICCHead(0)
	for r, degree := range degrees {
		start := a.next
		if _, err := a.list(int(degree), "the columns of row", r); err != nil {
			return err
		}
		for at := start; at < a.next; at++ {
			if err := rows.add(r, at, false); err != nil {
				return err
			}
		}
	}
	first := a.next
	for r, degree := range degrees {
		if _, err := a.list(int(degree), "the coefficients of row", r); err != nil {
			return err
		}
	}
	for i := range a.cells {
		a.cells[i].stored, a.cells[i].at = a.values[first+i], int32(first+i)
	}
	return err
}

// alistStyle is one of the ways to write an alist.
type alistStyle struct {
	paired bool // each index has a coefficient
	filled bool // every list has the maximum length, whatever fills it; otherwise it may be padded with zeros
}

func (s alistStyle) width() int {
	if s.paired {
		return 2
	}
	return 1
}

func (s alistStyle) read(a *attempt) error {
	sizes := []*int{&a.cols, &a.rows, &a.q}
	if a.binary = !s.paired; a.binary {
		a.q, sizes = 2, sizes[:2]
	}
	if err := a.header(sizes...); err != nil {
		return err
	}
	longest, err := a.list(2, "the maximum degrees", -1)
	if err != nil {
		return err
	}
	colDegrees, rowDegrees, err := a.degrees(int(longest[0]), int(longest[1]))
	if err != nil {
		return err
	}
	columns, err := s.readColumns(a, colDegrees, longest[0])
	if err != nil {
		return err
	}
	rows := a.byRows(1, colDegrees)
	for r, degree := range rowDegrees {
		start, err := s.list(a, degree, longest[1], "row", r+1)
		for i := 0; err == nil && i < int(degree); i++ {
			if err = rows.add(r, start+i*s.width(), s.paired); err == nil {
				err = a.crossCheck(a.cells[len(a.cells)-1], columns)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// list reads a list with its padding, and returns where it starts.
func (s alistStyle) list(a *attempt, degree, longest int32, what string, index int) (start int, err error) {
	start, slots := a.next, int(degree)
	if s.filled {
		slots = int(min(longest, code.MaxDimension))
	}
	for slots < int(longest) && start+slots*s.width() < len(a.values) && a.values[start+slots*s.width()] == 0 {
		slots++
	}
	_, err = a.list(slots*s.width(), what, index)
	return start, err
}

// readColumns returns the cells of each column, sorted by row.
func (s alistStyle) readColumns(a *attempt, degrees []int32, longest int32) ([][]cell, error) {
	columns := make([][]cell, a.cols)
	for j, degree := range degrees {
		start, err := s.list(a, degree, longest, "column", j+1)
		if err != nil {
			return nil, err
		}
		columns[j] = make([]cell, degree)
		for i := range columns[j] {
			at := start + i*s.width()
			if row := a.values[at]; row < 1 || int(row) > a.rows {
				return nil, a.failf(at, "column %d lists row %d, want 1 to %d", j+1, row, a.rows)
			}
			columns[j][i] = a.cellAt(a.values[at]-1, int32(j), at, s.paired)
		}
		slices.SortFunc(columns[j], byRow)
	}
	return columns, nil
}

func byRow(a, b cell) int { return int(a.row - b.row) }

// crossCheck holds a cell of a row's list against the list of its column.
func (a *attempt) crossCheck(x cell, columns [][]cell) error {
	column := columns[x.col]
	i, found := slices.BinarySearchFunc(column, x, byRow)
	if !found {
		return a.failf(int(x.at), "row %d lists column %d, but that column's list on line %d lacks the row", x.row+1, x.col+1, a.lineOf(int(column[0].at)))
	}
	if twin := column[i]; twin.stored != x.stored {
		return a.failf(int(x.at), "row %d, column %d holds %d here but %d on line %d", x.row+1, x.col+1, x.stored, twin.stored, a.lineOf(int(twin.at)))
	}
	return nil
}
