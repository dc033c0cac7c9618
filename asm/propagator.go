package asm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nbfer/nbfer/galois"
)

// MaxBits is the size of the largest symbols that a [Propagator] takes.
const MaxBits = 8

// ErrTooLarge reports a graph whose messages the kernels cannot address.
var ErrTooLarge = errors.New("too large for the kernels")

// The least probabilities that a row's answer may give a symbol, near the rounding of its transform.
const (
	clampFloor = 1e-8 // imposed on each probability
	mixFloor   = 1e-7 // added to each, so it must outweigh a negative error
)

// Edge is a term of a parity check.
type Edge struct {
	Column      int
	Coefficient galois.Element
}

// Mode says what a [Propagator] takes, does and gives. The zero value is the fastest.
type Mode struct {
	Flooding    bool // instead of the layered schedule
	Likelihoods bool // q for each symbol, instead of bit LLRs
	Syndrome    bool // each frame has a target other than zero
	Posteriors  bool
}

type graph struct {
	field   *galois.Field
	rows    [][]Edge
	degrees []int // of the columns
}

// Propagator runs float32 belief propagation on a few frames side by side, each in a slot. A slot can be
// loaded between any two iterations, and no slot affects another. Most programs want package decoder.
//
// It serves one goroutine at a time.
type Propagator struct {
	backend       Backend
	mode          Mode
	rows, columns int
	layout        layout
	program       []uint32
	calls         []int
	portable      // whose arena and state the assembly uses too
}

// NewPropagator returns a propagator for the checks in rows. A row names a column at most once.
func (b Backend) NewPropagator(field *galois.Field, columns int, rows [][]Edge, mode Mode) (*Propagator, error) {
	g, err := newGraph(field, columns, rows)
	if err != nil {
		return nil, err
	}
	a := plan(g, mode)
	if a.bytes > math.MaxInt32 {
		return nil, fmt.Errorf("%w: the messages take %d MiB, want less than 2048", ErrTooLarge, a.bytes>>20)
	}
	p := &Propagator{backend: b, mode: mode, rows: len(rows), columns: columns, layout: a.layout, program: a.words, calls: a.calls}
	p.portable = portable{field, a.q, newArena(int(a.bytes) / vectorBytes * b.width()), new(kernelState)}
	p.fillConstants()
	return p, nil
}

func newGraph(field *galois.Field, columns int, rows [][]Edge) (*graph, error) {
	if field == nil || field.Bits() > MaxBits || columns < 1 {
		return nil, fmt.Errorf("%w: want at least one column, over a field of at most %d bits", ErrArgument, MaxBits)
	}
	g, lastRow := &graph{field, rows, make([]int, columns)}, make([]int, columns)
	for r, row := range rows {
		for _, e := range row {
			if e.Column < 0 || e.Column >= columns || lastRow[e.Column] == r+1 || e.Coefficient == 0 || int(e.Coefficient) >= field.Size() {
				return nil, fmt.Errorf("%w: row %d has coefficient %d at column %d", ErrArgument, r, e.Coefficient, e.Column)
			}
			g.degrees[e.Column]++
			lastRow[e.Column] = r + 1
		}
	}
	return g, nil
}

func (p *Propagator) fillConstants() {
	p.state.pairs = uint32(p.q / 2)
	for slot := range p.Slots() {
		p.state.symbolMask[slot] = uint32(p.q - 1)
		p.state.mixFloor[slot], p.state.clampFloor[slot] = mixFloor, clampFloor
		p.lane(p.layout.impulse, slot)[0] = 1
		for x := range p.q {
			p.lane(p.layout.ones, slot)[x*p.Slots()] = 1
		}
	}
	if !p.backend.vectorised() {
		return
	}
	// Table h holds h times each low nibble, then h times each high nibble.
	for h := range galois.Element(p.q) {
		var table [vectorBytes]byte
		for x := range galois.Element(16) {
			table[x], table[16+x] = byte(p.field.Mul(h, x)), byte(p.field.Mul(h, x<<4))
		}
		for i := range lanes {
			p.arena[int(h)*lanes+i] = math.Float32frombits(binary.LittleEndian.Uint32(table[4*i:]))
		}
	}
}

// Slots returns the number of frames that an iteration works on.
func (p *Propagator) Slots() int { return p.backend.width() }

// lane returns the arena from a slot's number at an address on. Its next number is Slots further.
func (p *Propagator) lane(at address, slot int) []float32 {
	return p.arena[int(at/vectorBytes)*p.Slots()+slot:]
}

func (p *Propagator) checkSlot(slot, length, want int) error {
	if slot < 0 || slot >= p.Slots() || length != want {
		return fmt.Errorf("%w: slot %d of %d, and %d values where %d are wanted", ErrArgument, slot, p.Slots(), length, want)
	}
	return nil
}

// Load starts a frame in a slot. soft holds its LLRs, highest bit first, or its likelihoods. syndrome is
// read only in [Mode.Syndrome]. After an error the slot holds no frame.
func (p *Propagator) Load(slot int, soft []float32, syndrome []galois.Element) error {
	load, width := p.backend.soften, p.layout.m
	if p.mode.Likelihoods {
		load, width = p.loadLikelihoods, p.q
	}
	if err := p.checkSlot(slot, len(soft), p.columns*width); err != nil {
		return err
	}
	if !load(p.lane(p.layout.channel, slot), soft) {
		return fmt.Errorf("%w: NaN, or a likelihood that is negative or infinite", ErrArgument)
	}
	if p.mode.Syndrome {
		if err := p.loadSyndrome(slot, syndrome); err != nil {
			return err
		}
	}
	p.state.keep[slot], p.state.fresh[slot], p.state.strain[slot] = 0, 1, 0
	return nil
}

func (p *Propagator) loadLikelihoods(dst, likelihoods []float32) (ok bool) {
	i := 0
	for symbol := range slices.Chunk(likelihoods, p.q) {
		sum, erased := 0.0, 0.0
		for _, v := range symbol {
			if !(v >= 0 && v <= math.MaxFloat32) {
				return false
			}
			sum += float64(v)
		}
		if sum == 0 {
			sum, erased = float64(p.q), 1
		}
		scale, step := 1/sum, p.Slots()
		for _, v := range symbol {
			// The floor spares the kernels subnormal inputs.
			dst[i] = atLeast(float32((float64(v)+erased)*scale), 0x1p-126)
			i += step
		}
	}
	return true
}

func (p *Propagator) loadSyndrome(slot int, syndrome []galois.Element) error {
	if err := p.checkSlot(slot, len(syndrome), p.rows); err != nil {
		return err
	}
	m := p.layout.m
	for r, s := range syndrome {
		if int(s) >= p.q {
			return fmt.Errorf("%w: syndrome symbol %d is not in %v", ErrArgument, s, p.field)
		}
		p.lane(p.layout.decision(p.columns+r), slot)[0] = math.Float32frombits(uint32(s))
		soft := p.lane(p.layout.softBits(p.layout.target, r), slot)
		for i := range m {
			soft[i*p.Slots()] = float32(1 - 2*int(s>>(m-1-i)&1))
		}
	}
	return nil
}

// Iterate runs one iteration in every slot.
func (p *Propagator) Iterate() {
	p.state.unsatisfied = [lanes]uint32{}
	for _, start := range p.calls {
		if p.backend.vectorised() {
			runNative(&p.program[start], &p.arena[0], p.state)
		} else {
			p.run(p.program[start:])
		}
	}
	for slot := range lanes {
		p.state.keep[slot], p.state.fresh[slot] = math.MaxUint32, 0
	}
}

// Status is the state of a frame after an iteration.
type Status struct {
	// Unsatisfied counts the checks that the decisions do not meet.
	Unsatisfied int
	// Agreement is the least probability so far that a column's channel and incoming messages name the
	// same symbol. Rounding matters where it nears 1e-7. Zero means that the arithmetic broke down, and
	// that the results mean nothing.
	Agreement float32
}

// Status returns the state of the frame in a slot, or the zero Status if there is no such slot.
func (p *Propagator) Status(slot int) Status {
	if slot < 0 || slot >= p.Slots() {
		return Status{}
	}
	strain := math.Float32frombits(min(p.state.strain[slot], infBits))
	return Status{int(p.state.unsatisfied[slot]), min(1/strain, 1)}
}

// Word writes the decision for each column to dst.
func (p *Propagator) Word(dst []galois.Element, slot int) error {
	if err := p.checkSlot(slot, len(dst), p.columns); err != nil {
		return err
	}
	decisions, step := p.lane(p.layout.decisions, slot), p.Slots()
	for i := range dst {
		dst[i] = galois.Element(math.Float32bits(decisions[i*step]))
	}
	return nil
}

// Posteriors writes q probabilities for each column to dst. It needs [Mode.Posteriors].
func (p *Propagator) Posteriors(dst []float32, slot int) error {
	if !p.mode.Posteriors {
		return fmt.Errorf("%w: this propagator keeps no posteriors", ErrArgument)
	}
	if err := p.checkSlot(slot, len(dst), p.columns*p.q); err != nil {
		return err
	}
	posteriors, step := p.lane(p.layout.posteriors, slot), p.Slots()
	for i := range dst {
		dst[i] = posteriors[i*step]
	}
	return nil
}
