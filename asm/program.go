package asm

import (
	"cmp"
	"math"
	"slices"

	"github.com/nbfer/nbfer/galois"
)

const (
	widestCheck = 8 // edges of a check instruction
	mostFactors = 4 // of a gather or a decide instruction
	// prefetchBytes is how far ahead of its use a message is asked for.
	prefetchBytes = 16384
	softLead      = 4 // the same for soft bits, in instructions that read some
)

// edge is a spectrum on its way into a row.
type edge struct {
	spectrum    address
	coefficient galois.Element
	// answer, if not zero, is where the row's answer goes, so that the spectrum is kept.
	answer address
}

// need is a message that should be in the cache after so many prefetches.
type need struct {
	message address
	after   int
}

// assembler writes the instructions of one iteration. Portable Go defines what they do.
type assembler struct {
	layout
	field *galois.Field
	words []uint32
	calls []int // where each run of instructions up to a stop begins

	work           int   // vectors since the last stop
	prefetches     []int // the words that name a message to prefetch
	softPrefetches []int // the same for soft bits
	needs          []need
	scratchUsed    int
	steps          [][edgeWords - 1]uint32 // by coefficient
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

// finish ends the program, and fills in the prefetches: each transform asks for a message that is needed
// some way ahead. One that has none to ask for names its own result.
func (a *assembler) finish() {
	a.words = append(a.words, opStop)
	lead, next := prefetchBytes/int(a.messageBytes()), 0
	for _, n := range a.needs {
		if next = max(next, n.after-lead); next < n.after {
			a.words[a.prefetches[next]] = n.message
			next++
		}
	}
}

// need notes that the next instructions read a message that has not been used for long.
func (a *assembler) need(messages ...address) {
	for _, message := range messages {
		a.needs = append(a.needs, need{message, len(a.prefetches)})
	}
}

// temporary returns a message that is free until the next release.
func (a *assembler) temporary() address {
	a.scratchUsed++
	a.bytes = max(a.bytes, int64(a.scratch)+int64(a.scratchUsed)*int64(a.messageBytes()))
	return a.nth(a.scratch, a.scratchUsed-1)
}

func (a *assembler) releaseTemporaries() { a.scratchUsed = 0 }

func (a *assembler) transform(family uint32, result address, args ...uint32) {
	a.emit(family, a.m, result, result)
	a.prefetches = append(a.prefetches, len(a.words)-1)
	a.words = append(a.words, args...)
}

// softBitsFrom ends an instruction that reads soft bits, and has an earlier one prefetch them.
func (a *assembler) softBitsFrom(soft address) {
	a.words = append(a.words, soft, soft)
	a.softPrefetches = append(a.softPrefetches, len(a.words)-1)
	if earlier := len(a.softPrefetches) - 1 - softLead; earlier >= 0 {
		a.words[a.softPrefetches[earlier]] = soft
	}
}

func (a *assembler) expand(message, soft address) {
	a.emit(opExpand, a.m, message)
	a.softBitsFrom(soft)
}

func (a *assembler) mixFirst(message, soft address) {
	a.transform(opMixFirst, message, message)
	a.softBitsFrom(soft)
}

func (a *assembler) mixLast(spectrum, source, soft address) {
	a.transform(opMixLast, spectrum, source)
	a.softBitsFrom(soft)
}

func (a *assembler) gather(spectrum address, factors ...address) {
	a.transform(opGatherOne+uint32(len(factors)-1)*variants, spectrum, factors...)
}

func (a *assembler) scatter(message address) { a.transform(opScatter, message) }

func (a *assembler) reset(message, source address) { a.emit(opReset, 1, message, source) }

func (a *assembler) product(message, x, y address) { a.emit(opProduct, 1, message, x, y) }

func (a *assembler) decide(decision, place address, factors ...address) {
	a.emit(opDecide, len(factors), decision, place)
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
	// The first few answers can go elsewhere for nothing. The other edges that ask for it work on a copy.
	slices.SortStableFunc(edges, func(x, y edge) int { return int(min(y.answer, 1)) - int(min(x.answer, 1)) })
	for i, e := range edges {
		if e.answer != 0 && i >= movable(len(edges)) {
			a.emit(opCopy, 1, e.answer, e.spectrum)
			edges[i] = edge{spectrum: e.answer, coefficient: e.coefficient}
		}
	}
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

	links, later := make([]edge, len(groups)), edge{spectrum: a.ones, coefficient: 1}
	for i := len(groups) - 1; i > 0; i-- {
		links[i] = edge{spectrum: a.temporary(), coefficient: 1}
		for some := range slices.Chunk(groups[i], inner) {
			a.emit(opFold, len(some))
			a.appendEdges(links[i], later)
			a.appendEdges(some...)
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
	family, moved := uint32(opCheck), 0
	if edges[0].answer != 0 {
		family, moved = opCheckAside, movable(len(edges))
	}
	a.emit(family, len(edges), math.Float32bits(gain))
	a.appendEdges(edges...)
	for _, e := range edges[:moved] {
		a.words = append(a.words, cmp.Or(e.answer, e.spectrum)-e.spectrum)
	}
}
