package code

import (
	"math/bits"

	"github.com/nbfer/nbfer/galois"
)

// pivot is a row of the LU factors of a dense core. Let s be the sum of H's row when every core symbol
// is zero and the triangle is solved. Going through the pivots forwards and then backwards,
//
//	x[col] = scale·(s + Σ lower)
//	x[col] = x[col] + Σ upper
type pivot struct {
	row, col     int
	scale        galois.Element
	lower, upper []product
}

// product stands for factor·x[col].
type product struct {
	col    uint32
	factor galois.Element
}

// factor eliminates a component's gap rows. It returns a pivot for each that is not redundant.
// Scratch has N elements, and is zero before and after.
func (c *Code) factor(part *component, first int, scratch []galois.Element) []pivot {
	pack := newPacking(c.field)
	rows := make([][]uint64, len(part.gap))
	for i, r := range part.gap {
		c.reduce(scratch, r, part.triangle, first)
		rows[i] = make([]uint64, pack.words(len(part.spare)))
		for at, j := range part.spare {
			pack.add(rows[i], at, scratch[j])
			scratch[j] = 0
		}
	}

	var pivots []pivot
	var kept [][]uint64 // the row of each pivot
	lower := make([][]product, len(rows))
	multiples := make([][]uint64, c.field.Bits())
	for i, row := range rows {
		at, ok := pack.firstNonzero(row)
		if !ok {
			continue
		}
		p := pivot{row: part.gap[i], col: part.spare[at], scale: c.field.Inv(pack.get(row, at)), lower: lower[i]}
		skip := at / pack.perWord
		pack.multiples(multiples, row[skip:])
		for k := i + 1; k < len(rows); k++ {
			if x := pack.get(rows[k], at); x != 0 {
				addMultiple(rows[k][skip:], multiples, c.field.Mul(x, p.scale))
				lower[k] = append(lower[k], product{uint32(p.col), x})
			}
		}
		for k, earlier := range kept {
			if x := pack.get(earlier, at); x != 0 {
				pivots[k].upper = append(pivots[k].upper, product{uint32(p.col), c.field.Mul(x, pivots[k].scale)})
			}
		}
		pivots, kept = append(pivots, p), append(kept, row)
	}
	return pivots
}

// reduce writes to dst row r, from column first on, with the triangle's columns cancelled.
func (c *Code) reduce(dst []galois.Element, r int, triangle []Entry, first int) {
	for _, e := range c.rowFrom(r, first) {
		dst[e.Col] = e.Value
	}
	for _, diagonal := range triangle {
		if dst[diagonal.Col] == 0 {
			continue
		}
		factor := c.field.Div(dst[diagonal.Col], diagonal.Value)
		for _, e := range c.Row(diagonal.Row) {
			if e.Col >= first {
				dst[e.Col] ^= c.field.Mul(factor, e.Value)
			}
		}
	}
}

// packing keeps a vector's elements side by side in machine words.
type packing struct {
	bits, perWord int
	highest       uint64 // the top bit of every element
	feedback      uint64 // α^m
}

func newPacking(field *galois.Field) packing {
	p := packing{bits: field.Bits(), perWord: 64 / field.Bits(), feedback: uint64(field.Polynomial() - field.Size())}
	for i := range p.perWord {
		p.highest |= 1 << ((i+1)*p.bits - 1)
	}
	return p
}

func (p packing) words(elements int) int { return (elements + p.perWord - 1) / p.perWord }

func (p packing) get(v []uint64, i int) galois.Element {
	return galois.Element(v[i/p.perWord] >> (i % p.perWord * p.bits) & (1<<p.bits - 1))
}

func (p packing) add(v []uint64, i int, x galois.Element) {
	if x != 0 {
		v[i/p.perWord] ^= uint64(x) << (i % p.perWord * p.bits)
	}
}

func (p packing) firstNonzero(v []uint64) (i int, ok bool) {
	for w, word := range v {
		if word != 0 {
			return w*p.perWord + bits.TrailingZeros64(word)/p.bits, true
		}
	}
	return 0, false
}

// multiples sets dst[i] to α^i·v.
func (p packing) multiples(dst [][]uint64, v []uint64) {
	dst[0] = v
	for i := 1; i < len(dst); i++ {
		dst[i] = dst[i][:0]
		for _, word := range dst[i-1] {
			carries := word & p.highest
			dst[i] = append(dst[i], (word^carries)<<1^(carries>>(p.bits-1))*p.feedback)
		}
	}
}

// addMultiple adds x·v to dst, given the multiples of v.
func addMultiple(dst []uint64, multiples [][]uint64, x galois.Element) {
	for ; x != 0; x &= x - 1 {
		for w, word := range multiples[bits.TrailingZeros16(x)][:len(dst)] {
			dst[w] ^= word
		}
	}
}
