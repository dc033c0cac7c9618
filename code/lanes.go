package code

import "github.com/nbfer/nbfer/galois"

// The number of frames that run through the program together.
const (
	bitLanes    = 64
	symbolLanes = 8
)

// eightWords returns the first eight codewords of words. The last one stands in for any that are missing.
func (e *Encoder) eightWords(words []galois.Element) (w [8][]galois.Element) {
	for i := range w {
		w[i] = words[min(i*e.n, len(words)-e.n):][:e.n]
	}
	return w
}

// completeSymbols fills in the parity of up to symbolLanes codewords. Symbols are kept as logarithms, so
// that a product is one look-up in a table that stays in the cache for every field.
func (e *Encoder) completeSymbols(words []galois.Element) {
	const mask = 1<<galois.MaxBits - 1
	p, logs, w := e.program, e.logs, e.eightWords(words)
	for i := 0; i < symbolLanes; i += 4 {
		a, b, c, d := w[i][:len(logs)], w[i+1][:len(logs)], w[i+2][:len(logs)], w[i+3][:len(logs)]
		for _, j := range e.info {
			x := (*[4]uint16)(logs[j][i:])
			x[0], x[1], x[2], x[3] = p.log[a[j]&mask], p.log[b[j]&mask], p.log[c[j]&mask], p.log[d[j]&mask]
		}
	}
	p.runSymbols(logs)
	for i := 0; i < symbolLanes; i += 4 {
		a, b, c, d := w[i][:len(logs)], w[i+1][:len(logs)], w[i+2][:len(logs)], w[i+3][:len(logs)]
		for _, j := range e.parity {
			x := (*[4]uint16)(logs[j][i:])
			a[j], b[j], c[j], d[j] = p.exp[x[0]%logRange], p.exp[x[1]%logRange], p.exp[x[2]%logRange], p.exp[x[3]%logRange]
		}
	}
}

func (p *program) runSymbols(logs [][symbolLanes]uint16) {
	terms := p.terms
	for _, s := range p.steps {
		p.sum(&logs[s.col], logs, terms[:s.count])
		terms = terms[s.count:]
	}
}

func (p *program) sum(dst *[symbolLanes]uint16, logs [][symbolLanes]uint16, terms []term) {
	const mask = 1<<galois.MaxBits - 1
	var s0, s1, s2, s3, s4, s5, s6, s7 galois.Element
	for _, t := range terms {
		x, times := &logs[t.col], (*[logRange]galois.Element)(p.exp[t.log%logRange:])
		s0 ^= times[x[0]%logRange]
		s1 ^= times[x[1]%logRange]
		s2 ^= times[x[2]%logRange]
		s3 ^= times[x[3]%logRange]
		s4 ^= times[x[4]%logRange]
		s5 ^= times[x[5]%logRange]
		s6 ^= times[x[6]%logRange]
		s7 ^= times[x[7]%logRange]
	}
	dst[0], dst[1], dst[2], dst[3] = p.log[s0&mask], p.log[s1&mask], p.log[s2&mask], p.log[s3&mask]
	dst[4], dst[5], dst[6], dst[7] = p.log[s4&mask], p.log[s5&mask], p.log[s6&mask], p.log[s7&mask]
}

// completeBits fills in the parity of up to bitLanes binary codewords, each in one bit of a machine word.
func (e *Encoder) completeBits(words []galois.Element) {
	bits := e.bits
	clear(bits)
	for lane := 0; lane*e.n < len(words); lane += 8 {
		w := e.eightWords(words[lane*e.n:])
		for _, j := range e.info {
			eight := w[0][j] | w[1][j]<<1 | w[2][j]<<2 | w[3][j]<<3 | w[4][j]<<4 | w[5][j]<<5 | w[6][j]<<6 | w[7][j]<<7
			bits[j] |= uint64(eight) << (lane % 64)
		}
	}
	terms := e.program.terms
	for _, s := range e.program.steps {
		var sum uint64
		for _, t := range terms[:s.count] {
			sum ^= bits[t.col]
		}
		bits[s.col], terms = sum, terms[s.count:]
	}
	for lane := 0; lane*e.n < len(words); lane += 8 {
		w := e.eightWords(words[lane*e.n:])
		for _, j := range e.parity {
			x := galois.Element(bits[j] >> (lane % 64))
			w[0][j], w[1][j], w[2][j], w[3][j] = x&1, x>>1&1, x>>2&1, x>>3&1
			w[4][j], w[5][j], w[6][j], w[7][j] = x>>4&1, x>>5&1, x>>6&1, x>>7&1
		}
	}
}
