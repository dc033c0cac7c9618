package asm

import (
	"math"

	"github.com/nbfer/nbfer/galois"
)

const (
	widestCheck = 8 // edges of a check instruction
	mostFactors = 4 // of a gather or a decide instruction
	// prefetchBytes is how far ahead of its use a message is asked for.
	prefetchBytes = 4096
)

// edge is a spectrum on its way into a row.
type edge struct {
	spectrum    address
	coefficient galois.Element
}

// assembler writes the instructions of one iteration. Portable Go defines what they do.
type assembler struct {
	layout
	field *galois.Field
	words []uint32
	calls []int // where each run of instructions up to a stop begins

	work        int   // vectors since the last stop
	mixes       []int // where each mix instruction begins
	scratchUsed int
	steps       [][edgeWords - 1]uint32 // by coefficient
}

func newAssembler(field *galois.Field, l layout) *assembler {
	a := &assembler{layout: l, field: field, calls: []int{0}, steps: make([][edgeWords - 1]uint32, l.q)}
	// Multiplying a symbol by h moves the entries of its spectrum by the transpose of h's matrix.
	for h := range a.steps {
		for column := range a.m {
			image := field.Mul(galois.Element(h), 1<<column)
			for bit := range a.m {
				a.steps[h][bit/2] |= uint32(image>>bit&1) * vectorBytes << column << (bit % 2 * 16)
			}
		}
	}
	return a
}

func (a *assembler) emit(family uint32, variant int, args ...uint32) {
	if a.work >= longestCall {
		a.words = append(a.words, opStop)
		a.calls, a.work = append(a.calls, len(a.words)), 0
	}
	a.work += a.q
	a.words = append(append(a.words, family+uint32(variant-1)), args...)
}

// finish ends the program, and tells each mix what to prefetch.
func (a *assembler) finish() {
	a.words = append(a.words, opStop)
	const source, ahead = 2, 4
	distance := max(prefetchBytes/int(a.messageBytes()), 1)
	for i, at := range a.mixes {
		a.words[at+ahead] = a.words[a.mixes[(i+distance)%len(a.mixes)]+source]
	}
}

// temporary returns a message that is free until the next release.
func (a *assembler) temporary() address {
	a.scratchUsed++
	a.bytes = max(a.bytes, int64(a.scratch)+int64(a.scratchUsed)*int64(a.messageBytes()))
	return a.nth(a.scratch, a.scratchUsed-1)
}

func (a *assembler) releaseTemporaries() { a.scratchUsed = 0 }

func (a *assembler) mix(family uint32, args ...uint32) {
	a.emit(family, a.m, args...)
	a.mixes = append(a.mixes, len(a.words)-len(args)-1)
}

func (a *assembler) mixFirst(message, soft address) { a.mix(opMixFirst, message, message, soft, 0) }

func (a *assembler) mixLast(spectrum, source, soft, spare address) {
	a.mix(opMixLast, spectrum, source, soft, 0, spare)
}

func (a *assembler) gather(spectrum address, factors ...address) {
	a.emit(opGatherOne+uint32(len(factors)-1)*variants, a.m, spectrum)
	a.words = append(a.words, factors...)
}

func (a *assembler) reset(message, source address) { a.emit(opReset, 1, message, source) }

func (a *assembler) product(message, x, y address) { a.emit(opProduct, 1, message, x, y) }

func (a *assembler) decide(decision address, factors ...address) {
	a.emit(opDecide, len(factors), decision)
	a.words = append(a.words, factors...)
}

func (a *assembler) appendEdges(edges ...edge) {
	for _, e := range edges {
		a.words = append(append(a.words, e.spectrum), a.steps[e.coefficient][:]...)
	}
}

// updateRow replaces each spectrum by the row's answer, scaled so that its probabilities sum to 1.
// A wide row becomes a chain of checks, each linked to the next by the product of all later edges.
func (a *assembler) updateRow(edges []edge) {
	if len(edges) <= widestCheck {
		a.check(edges)
		return
	}
	const inner = widestCheck - 2 // edges of a check with two links
	var groups [][]edge
	for size := inner + 1; len(edges) > inner+1; size = inner {
		groups, edges = append(groups, edges[:size:size]), edges[size:]
	}
	groups = append(groups, edges[:len(edges):len(edges)])

	links, later := make([]edge, len(groups)), edge{a.ones, 1}
	for i := len(groups) - 1; i > 0; i-- {
		links[i] = edge{a.temporary(), 1}
		for _, e := range groups[i] {
			a.emit(opFold, 1)
			a.appendEdges(e, later, links[i])
			later = links[i]
		}
	}
	// A check leaves the product of all earlier edges in the link to the next.
	for i, group := range groups {
		a.check(append(group, links[max(i, 1):min(i+2, len(links))]...))
	}
}

func (a *assembler) check(edges []edge) {
	if len(edges) == 0 {
		return
	}
	// An answer is a product of all inputs but one, so each input takes a root of 1/q.
	gain := float32(math.Pow(float64(a.q), -1/float64(max(len(edges)-1, 1))))
	a.emit(opCheck, len(edges), math.Float32bits(gain))
	a.appendEdges(edges...)
}
