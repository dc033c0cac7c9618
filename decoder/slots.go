package decoder

import (
	"cmp"
	"slices"

	"github.com/nbfer/nbfer/asm"
)

// slot is a frame in flight.
type slot struct {
	frame      *Frame
	iterations int
}

func (d *Decoder) hasRoom() bool { return d.busy == 0 || d.busy < d.propagator.Slots() }

// start puts a frame in a free slot, or decodes it at once if it needs float64.
func (d *Decoder) start(f *Frame, done func(*Frame)) error {
	if err := d.checkShape(f); err != nil {
		return err
	}
	if mode := d.modeOf(f); mode != d.mode || d.propagator == nil {
		d.drain(done)
		d.mode, d.propagator = mode, d.propagatorFor(mode, d.propagators)
	}
	if d.propagator == nil {
		if err := checkValues(f); err != nil {
			return err
		}
		d.float64Decoder().decode(f, d.softValues(f))
		d.finish(f, done)
		return nil
	}
	free := slices.Index(d.slots[:], slot{})
	if err := d.propagator.Load(free, d.softValues(f), f.Syndrome); err != nil {
		return cmp.Or(checkValues(f), err)
	}
	d.slots[free] = slot{frame: f}
	d.busy++
	return nil
}

func (d *Decoder) modeOf(f *Frame) asm.Mode {
	return asm.Mode{
		Flooding:    d.options.Schedule == Flooding,
		Likelihoods: len(f.Likelihoods) > 0,
		Syndrome:    len(f.Syndrome) > 0,
		Posteriors:  len(f.Posteriors) > 0,
	}
}

// propagators holds one for each mode that has been needed.
type propagators map[asm.Mode]*asm.Propagator

// propagatorFor returns nil where frames are decoded in float64: by choice, or because the field or the
// code is too large for the kernels.
func (d *Decoder) propagatorFor(mode asm.Mode, known propagators) *asm.Propagator {
	p, ok := known[mode]
	if !ok && d.vectors {
		p, _ = d.options.Backend.NewPropagator(d.code.Field(), d.code.N(), d.rows(), mode)
		known[mode] = p
	}
	return p
}

func (d *Decoder) rows() [][]asm.Edge {
	edges, rows := make([]asm.Edge, len(d.code.Entries())), make([][]asm.Edge, d.code.M())
	for i, e := range d.code.Entries() {
		edges[i] = asm.Edge{Column: e.Col, Coefficient: e.Value}
	}
	for r := range rows {
		rows[r], edges = edges[:len(d.code.Row(r))], edges[len(d.code.Row(r)):]
	}
	return rows
}

func (d *Decoder) drain(done func(*Frame)) {
	for d.busy > 0 {
		d.iterate(done)
	}
}

// iterate advances every frame in flight, and returns those that are finished.
func (d *Decoder) iterate(done func(*Frame)) {
	d.propagator.Iterate()
	for i := range d.slots {
		s := &d.slots[i]
		if s.frame == nil {
			continue
		}
		status := d.propagator.Status(i)
		s.iterations++
		if status.Unsatisfied > 0 && status.Agreement > 0 && s.iterations < d.options.MaxIterations {
			continue
		}
		f := s.frame
		d.collect(i, status)
		if d.roundingMayMatter(f, status) {
			d.float64Decoder().decode(f, d.softValues(f))
			if !f.Converged && status.Unsatisfied == 0 && status.Agreement > 0 {
				d.collect(i, status) // a codeword beats none
			}
		}
		*s = slot{}
		d.busy--
		d.finish(f, done)
	}
}

// collect copies a slot's result to its frame, whose lengths have been checked.
func (d *Decoder) collect(i int, status asm.Status) {
	f := d.slots[i].frame
	f.Converged, f.Iterations = status.Unsatisfied == 0, d.slots[i].iterations
	_ = d.propagator.Word(f.Word, i)
	if d.mode.Posteriors {
		_ = d.propagator.Posteriors(f.Posteriors, i)
	}
}

func (d *Decoder) float64Decoder() *reference {
	if d.reference == nil {
		d.reference = newReference(d.code, d.options)
	}
	return d.reference
}

func (d *Decoder) finish(f *Frame, done func(*Frame)) {
	f.OSD = d.rescuer != nil && !f.Converged && d.rescue(f)
	done(f)
}
