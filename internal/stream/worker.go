package stream

import (
	"github.com/nbfer/nbfer/decoder"
	"github.com/nbfer/nbfer/galois"
	"github.com/nbfer/nbfer/internal/marginal"
)

// worker feeds one decoder. It takes a new batch while the last frames of the old are still in flight, so
// that the decoder's lanes stay full.
type worker struct {
	*Decoder
	core                *decoder.Decoder
	received, syndromes parser
	printer             printer

	pipeline *pipeline
	batch    *batch // that is being fed
	taken    int    // of its frames
	slots    []*slot
	idle     []*slot
	last     *slot // that was fed

	symbols      []galois.Element
	llrs, picked []float32
}

// slot holds a frame in flight. The frame's tag is the slot's index.
type slot struct {
	frame decoder.Frame
	soft  []float32
	batch *batch
	index int
}

func (d *Decoder) newWorker() (*worker, error) {
	core, err := decoder.New(d.code, d.options.Decoder)
	w := &worker{
		Decoder: d, core: core, printer: d.to,
		received:  parser{format: d.from.format, invert: d.options.Invert, scale: d.options.Scale},
		syndromes: parser{format: d.syndrome.format},
		llrs:      make([]float32, d.code.N()*d.to.m),
	}
	return w, err
}

func (w *worker) work(p *pipeline) {
	w.pipeline = p
	for w.batch != nil || w.takeBatch(true) {
		if err := w.core.DecodeStream(w.next, w.done); err != nil {
			s := w.last
			w.reject(s, s.batch.jobs[s.index].input.place.wrap(err))
		}
	}
}

func (w *worker) takeBatch(wait bool) bool {
	w.batch, w.taken = w.pipeline.take(wait), 0
	if w.batch == nil {
		return false
	}
	w.batch.pending = 1 // until the last frame has been fed
	return true
}

func (w *worker) next() *decoder.Frame {
	for w.batch != nil || w.takeBatch(false) {
		b := w.batch
		if w.taken >= len(b.jobs) || w.pipeline.hasStopped() {
			w.batch = nil
			b.release()
			continue
		}
		s := w.idleSlot()
		w.last, s.batch, s.index = s, b, w.taken
		w.taken++
		b.pending++
		if err := w.load(s, &b.jobs[s.index]); err != nil {
			w.reject(s, err)
			continue
		}
		return &s.frame
	}
	return nil
}

func (w *worker) idleSlot() *slot {
	if last := len(w.idle) - 1; last >= 0 {
		s := w.idle[last]
		w.idle = w.idle[:last]
		return s
	}
	s := &slot{frame: decoder.Frame{Tag: uint64(len(w.slots))}}
	if w.to.content == llrs {
		s.frame.Posteriors = make([]float32, w.code.N()<<w.to.m)
	}
	w.slots = append(w.slots, s)
	return s
}

func (w *worker) load(s *slot, j *job) (err error) {
	values := w.received.inPlace(&j.input)
	if values == nil {
		if s.soft, err = w.received.softValues(s.soft, &j.input); err != nil {
			return j.input.place.wrap(err)
		}
		values = s.soft
	}
	if w.received.content == likelihoods {
		s.frame.Likelihoods = values
	} else {
		s.frame.LLRs = values
	}
	if j.syndrome.symbols > 0 {
		if s.frame.Syndrome, err = w.syndromes.appendSymbols(s.frame.Syndrome[:0], &j.syndrome); err != nil {
			return j.syndrome.place.wrap(err)
		}
	}
	return nil
}

func (w *worker) reject(s *slot, err error) {
	s.batch.failAt(s.index, err)
	w.vacate(s)
}

func (w *worker) vacate(s *slot) {
	w.idle = append(w.idle, s)
	s.batch.release()
}

func (b *batch) release() {
	if b.pending--; b.pending == 0 {
		b.finish()
	}
}

func (w *worker) done(f *decoder.Frame) {
	s := w.slots[f.Tag]
	j := &s.batch.jobs[s.index]
	j.output, j.iterations, j.outcome = w.appendResult(j.output[:0], f), f.Iterations, failed
	if f.Converged {
		j.outcome = converged
	} else if f.OSD {
		j.outcome = byOSD
	}
	w.vacate(s)
}

func (w *worker) appendResult(dst []byte, f *decoder.Frame) []byte {
	if w.to.content == llrs {
		values := w.llrs
		if marginal.LLRs(values, f.Posteriors, w.to.m); w.options.Info {
			w.picked = appendPicked(w.picked[:0], values, w.code.InfoPositions(), w.to.m)
			values = w.picked
		}
		return w.printer.appendLLRs(dst, values, w.options.Invert)
	}
	word := f.Word
	if w.options.Info {
		w.symbols = appendPicked(w.symbols[:0], word, w.code.InfoPositions(), 1)
		word = w.symbols
	}
	return w.printer.appendWord(dst, word)
}
