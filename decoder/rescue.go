package decoder

import (
	"fmt"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/decoder/internal/osd"
)

// rescuer applies ordered-statistics decoding to frames that did not converge.
type rescuer struct {
	*osd.Rescuer
	propagators propagators // its own, since the decoder's hold frames in flight
	posteriors  []float32
}

func newRescuer(c *code.Code, order int) (*rescuer, error) {
	engine, err := osd.NewRescuer(c, order)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrOptions, err)
	}
	return &rescuer{engine, propagators{}, make([]float32, c.N()*c.Field().Size())}, nil
}

// rescue reports whether it replaced the frame's word. The search needs the posteriors of every iteration,
// and repeating the iterations of a rare failure costs less than keeping them for all frames.
func (d *Decoder) rescue(f *Frame) bool {
	r, soft, mode := d.rescuer, d.softValues(f), d.modeOf(f)
	mode.Posteriors = true
	r.Reset()
	// The frame has passed every check that could fail below.
	if p := d.propagatorFor(mode, r.propagators); p != nil {
		_ = p.Load(0, soft, f.Syndrome)
		for range f.Iterations {
			p.Iterate()
			_ = p.Posteriors(r.posteriors, 0)
			r.Observe(r.posteriors)
		}
	} else {
		reference := d.float64Decoder()
		reference.load(f, soft)
		for range f.Iterations {
			reference.iterate()
			reference.posteriors(r.posteriors)
			r.Observe(r.posteriors)
		}
	}
	syndrome := f.Syndrome
	if !mode.Syndrome {
		syndrome = nil
	}
	found, _ := r.Decode(f.Word, soft, mode.Likelihoods, syndrome)
	return found
}
