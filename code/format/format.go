// Package format reads and writes parity-check matrix files.
package format

import (
	"bufio"
	"fmt"
	"io"
	"math/bits"
	"os"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/galois"
)

// Layout is the order in which a file lists a matrix.
type Layout string

// COO is the line "q N M", then a line "row col value" for each entry, counted from 0.
const COO Layout = "coo"

// Options settle what a file does not say. The zero value leaves it to the reader.
type Options struct {
	Polynomial int // of the field; 0 for the default
}

// Report says how a file was read.
type Report struct {
	Layout Layout
	Notes  []string // what the user should be told, a line each
}

// Open reads the matrix file at path.
func Open(path string, o Options) (*code.Code, Report, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Report{}, err
	}
	defer f.Close()
	return Read(f, path, o)
}

// Read reads a matrix file. Messages call it name.
func Read(r io.Reader, name string, o Options) (*code.Code, Report, error) {
	in := bufio.NewReader(r)
	var q, n, m int
	if _, err := fmt.Fscan(in, &q, &n, &m); err != nil {
		return nil, Report{}, fmt.Errorf("%s: %w", name, err)
	}
	field, err := galois.New(bits.Len(uint(q)) - 1)
	if o.Polynomial != 0 {
		field, err = galois.FromPolynomial(o.Polynomial)
	}
	if err != nil || field.Size() != q {
		return nil, Report{}, fmt.Errorf("%s: no field of size %d", name, q)
	}
	var entries []code.Entry
	for {
		var e code.Entry
		if got, err := fmt.Fscan(in, &e.Row, &e.Col, &e.Value); got == 0 && err == io.EOF {
			break
		} else if err != nil {
			return nil, Report{}, fmt.Errorf("%s: %w", name, err)
		}
		entries = append(entries, e)
	}
	c, err := code.New(field, m, n, entries)
	return c, Report{Layout: COO}, err
}

// Write writes c in a layout.
func Write(w io.Writer, c *code.Code, layout Layout) error {
	if layout != COO {
		return fmt.Errorf("unknown layout %q", layout)
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, c.Field().Size(), c.N(), c.M())
	for _, e := range c.Entries() {
		fmt.Fprintln(out, e.Row, e.Col, e.Value)
	}
	return out.Flush()
}
