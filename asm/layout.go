package asm

// address is a byte offset in the arena of a vector back end. An arena that it cannot span is refused.
type address = uint32

// layout places everything in the arena. The product tables come first, then the messages, each aligned
// to its size so that xor can move within it.
type layout struct {
	q, m  int
	bytes int64

	impulse, ones address   // the spectra of knowing nothing, and of a certain zero
	messages      []address // of each column's first message; the others follow it
	channel       address   // m soft bits for each column, or q likelihoods
	target        address   // m soft bits for each row's syndrome symbol
	decisions     address   // a symbol for each column, then the syndrome's
	posteriors    address   // a message for each column
	scratch       address   // messages that live for one row or column, to the arena's end
}

func newLayout(g *graph, mode Mode) layout {
	l := layout{q: g.field.Size(), m: g.field.Bits(), messages: make([]address, len(g.degrees))}
	columns, rows := len(g.degrees), len(g.rows)
	l.reserve(1, l.q)
	l.impulse, l.ones = l.reserve(1, l.q), l.reserve(1, l.q)
	// Messages lie in the order of their first use, which helps the hardware's prefetcher.
	placed := make([]bool, columns)
	for _, row := range g.rows {
		for _, e := range row {
			if !placed[e.Column] {
				placed[e.Column] = true
				l.messages[e.Column] = l.reserve(storedMessages(g.degrees[e.Column], mode), l.q)
			}
		}
	}
	if mode.Posteriors {
		l.posteriors = l.reserve(columns, l.q)
	}
	if mode.Likelihoods {
		l.channel = l.reserve(columns, l.q)
	} else {
		l.channel = l.reserve(columns, l.m)
	}
	l.decisions = l.reserve(columns, 1)
	if mode.Syndrome {
		l.reserve(rows, 1)
		l.target = l.reserve(rows, l.m)
	}
	size := int64(l.messageBytes())
	l.bytes = (l.bytes + size - 1) / size * size
	l.scratch = address(l.bytes)
	return l
}

func (l *layout) reserve(count, vectors int) address {
	start := l.bytes
	l.bytes += int64(count) * int64(vectors) * vectorBytes
	return address(start)
}

func (l *layout) messageBytes() address { return address(l.q * vectorBytes) }

// nth returns the i-th message from first.
func (l *layout) nth(first address, i int) address { return first + address(i)*l.messageBytes() }

// softBits returns the soft bits of the i-th symbol from first.
func (l *layout) softBits(first address, i int) address { return first + address(i*l.m*vectorBytes) }

func (l *layout) decision(i int) address { return l.decisions + address(i*vectorBytes) }

// storedMessages is what a column keeps between rows.
func storedMessages(degree int, mode Mode) int {
	switch {
	case mode.Flooding:
		return degree
	case degree > mostFactors:
		return degree + 1
	}
	return degree - 1
}
