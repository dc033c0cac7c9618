package asm

import (
	"cmp"
	"slices"
)

// mixes reports whether a column of that degree stays in the transform domain.
func (m Mode) mixes(degree int) bool {
	return (degree == 1 || degree == 2) && !m.Flooding && !m.Likelihoods && !m.Posteriors
}

// planner turns a graph into the program for one iteration.
type planner struct {
	*assembler
	graph *graph
	mode  Mode
	seen  []int // how many rows have visited each column
}

// visit is one column's part in a row.
type visit struct {
	Edge
	degree, turn int
	spectrum     address
	// aside is the mixed spectrum of a last turn, which the decision needs beside the answer, or else the channel's probabilities.
	aside address
}

func plan(g *graph, mode Mode) *assembler {
	p := planner{newAssembler(g.field, newLayout(g, mode)), g, mode, make([]int, len(g.degrees))}
	if mode.Flooding {
		p.flooding()
	} else {
		p.layered()
	}
	for column, degree := range g.degrees {
		if mode.Flooding || degree == 0 {
			p.releaseTemporaries()
			p.conclude(column, p.temporary(), append(p.stored(column, 0, degree), p.probabilities(column))...)
		}
	}
	for r, row := range g.rows {
		p.parity(r, row)
	}
	p.finish()
	return p.assembler
}

func (p *planner) message(column, i int) address { return p.nth(p.messages[column], i) }

// stored lists a column's messages from one turn up to another.
func (p *planner) stored(column, from, to int) (list []address) {
	for i := from; i < to; i++ {
		list = append(list, p.message(column, i))
	}
	return list
}

// probabilities returns the channel's distribution for a column.
func (p *planner) probabilities(column int) address {
	if p.mode.Likelihoods {
		return p.nth(p.channel, column)
	}
	message := p.temporary()
	p.expand(message, p.softBits(p.channel, column))
	return message
}

// visits starts a row. Like columns are put together, which makes the jumps between kernels predictable.
func (p *planner) visits(list []visit, row []Edge) []visit {
	p.releaseTemporaries()
	for _, e := range row {
		list = append(list, visit{Edge: e, degree: p.graph.degrees[e.Column], turn: p.seen[e.Column]})
		p.seen[e.Column]++
	}
	slices.SortStableFunc(list, func(a, b visit) int { return cmp.Or(a.degree-b.degree, a.turn-b.turn) })
	return list
}

// answer updates a row. Its syndrome symbol joins as a column of degree 1 that is certain.
func (p *planner) answer(r int, visits []visit) {
	edges := make([]edge, len(visits), len(visits)+1)
	for i, v := range visits {
		edges[i] = edge{spectrum: v.spectrum, coefficient: v.Coefficient}
		if p.mode.mixes(v.degree) && v.turn == v.degree-1 {
			edges[i] = edge{v.aside, v.Coefficient, v.spectrum}
		}
	}
	if p.mode.Syndrome {
		target := p.temporary()
		p.mixLast(target, p.impulse, p.softBits(p.target, r))
		edges = append(edges, edge{spectrum: target, coefficient: 1})
	}
	p.updateRow(edges)
}

func (p *planner) layered() {
	var visits []visit
	for r, row := range p.graph.rows {
		visits = p.visits(visits[:0], row)
		for i := range visits {
			switch v := &visits[i]; {
			case p.mode.mixes(v.degree):
				p.sendMixed(v)
			case v.degree <= mostFactors:
				p.sendNarrow(v)
			default:
				p.sendWide(v)
			}
		}
		p.answer(r, visits)
		for _, v := range visits {
			switch {
			case p.mode.mixes(v.degree):
				p.receiveMixed(v)
			case v.degree <= mostFactors:
				p.receiveNarrow(v)
			default:
				p.receiveWide(v)
			}
		}
	}
}

// A mixed column of degree 2 stores one spectrum: the answer of whichever row came last.
func (p *planner) sendMixed(v *visit) {
	soft, source := p.softBits(p.channel, v.Column), p.messages[v.Column]
	v.spectrum = source
	if v.degree == 1 {
		v.spectrum, source = p.temporary(), p.impulse
	} else {
		p.need(source)
	}
	if v.turn < v.degree-1 {
		p.mixFirst(v.spectrum, soft)
		return
	}
	v.aside = p.temporary()
	p.mixLast(v.aside, source, soft)
}

func (p *planner) receiveMixed(v visit) {
	if v.turn == v.degree-1 {
		p.emit(opDecideBits, p.m, p.decision(v.Column), v.aside, v.spectrum)
	}
}

// A narrow column stores all answers but one, each in the place of the next, which the following turn does
// not need. The first answer is stored times the channel, and the last takes its place. The first turn then
// moves the old answers down by one.
func (p *planner) sendNarrow(v *visit) {
	factors := p.stored(v.Column, 0, v.degree-1)
	p.need(factors...)
	if v.turn == v.degree-1 {
		v.spectrum = p.temporary()
	} else {
		v.spectrum = factors[v.turn]
		factors[0], factors[v.turn] = factors[v.turn], factors[0]
	}
	if v.turn == 0 {
		free := p.temporary()
		for i := range factors {
			old := p.message(v.Column, (i+1)%len(factors))
			p.reset(free, old)
			factors[i], free = free, old
		}
		v.aside = p.probabilities(v.Column)
		factors = append(factors, v.aside)
	}
	p.gather(v.spectrum, factors...)
}

func (p *planner) receiveNarrow(v visit) {
	if v.turn == 0 {
		p.transform(opScatterTimes, v.spectrum, v.aside)
	} else {
		p.scatter(v.spectrum)
	}
	if v.turn == v.degree-1 {
		factors := append([]address{v.spectrum}, p.stored(v.Column, 0, v.degree-1)...)
		p.conclude(v.Column, factors[min(v.turn, 1)], factors...)
	}
}

// A wide column also stores the product of the channel and this iteration's answers so far. Its first turn
// replaces each old answer by the product of it and all later ones. So a turn takes two factors.
func (p *planner) sendWide(v *visit) {
	v.spectrum = p.message(v.Column, v.turn)
	v.aside = p.message(v.Column, v.degree)
	p.need(v.aside, p.message(v.Column, v.turn+1))
	if v.turn == 0 {
		later := p.stored(v.Column, 1, v.degree)
		for _, stale := range later {
			p.reset(stale, stale)
		}
		p.suffixProducts(later)
		v.aside = p.probabilities(v.Column)
	}
	p.gather(v.spectrum, append(p.stored(v.Column, v.turn+1, min(v.turn+2, v.degree)), v.aside)...)
}

func (p *planner) receiveWide(v visit) {
	running := p.message(v.Column, v.degree)
	p.scatter(v.spectrum)
	if v.turn == v.degree-1 {
		p.conclude(v.Column, running, running, v.spectrum)
	} else {
		p.product(running, v.aside, v.spectrum)
	}
}

func (p *planner) suffixProducts(messages []address) {
	for i := len(messages) - 2; i >= 0; i-- {
		p.product(messages[i], messages[i], messages[i+1])
	}
}

// flooding keeps a message for each edge: a spectrum on the way to the row, and probabilities on the way back.
func (p *planner) flooding() {
	for column, degree := range p.graph.degrees {
		p.releaseTemporaries()
		p.sendAll(column, degree)
	}
	var visits []visit
	for r, row := range p.graph.rows {
		visits = p.visits(visits[:0], row)
		for i, v := range visits {
			visits[i].spectrum = p.message(v.Column, v.turn)
		}
		p.answer(r, visits)
		for _, v := range visits {
			p.scatter(v.spectrum)
		}
	}
}

func (p *planner) sendAll(column, degree int) {
	answers := make([]address, degree)
	for i := range answers {
		answers[i] = p.temporary()
		p.reset(answers[i], p.message(column, i))
	}
	channel := p.probabilities(column)
	if degree <= mostFactors {
		for i := range answers {
			p.gather(p.message(column, i), slices.Concat(answers[:i], answers[i+1:], []address{channel})...)
		}
		return
	}
	p.suffixProducts(answers[1:])
	earlier, running := channel, p.temporary()
	for i := range degree - 1 {
		// The spectrum is about to replace the answer, which the product still needs.
		answer := answers[i]
		p.reset(answer, p.message(column, i))
		p.gather(p.message(column, i), answers[i+1], earlier)
		p.product(running, earlier, answer)
		earlier = running
	}
	p.gather(p.message(column, degree-1), earlier)
}

// conclude decides a column from the factors of its posterior, and then copies the first of them to place.
func (p *planner) conclude(column int, place address, factors ...address) {
	if p.mode.Posteriors {
		p.productOf(p.nth(p.posteriors, column), factors)
	}
	if len(factors) > mostFactors {
		p.productOf(place, factors)
		factors = []address{place}
	}
	p.decide(p.decision(column), place, factors...)
}

func (p *planner) productOf(message address, factors []address) {
	if len(factors) == 1 {
		factors = []address{factors[0], p.ones}
	}
	p.product(message, factors[0], factors[1])
	for _, factor := range factors[2:] {
		p.product(message, message, factor)
	}
}

func (p *planner) parity(r int, row []Edge) {
	if p.mode.Syndrome {
		row = append(slices.Clip(row), Edge{len(p.graph.degrees) + r, 1})
	}
	if len(row) == 0 {
		return
	}
	p.emit(opParity, 1, uint32(len(row)))
	for _, e := range row {
		p.words = append(p.words, p.decision(e.Column), uint32(e.Coefficient)*vectorBytes)
	}
}
