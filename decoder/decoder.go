// Package decoder decodes LDPC codes over GF(2^m) by belief propagation: the sum-product algorithm, with
// check nodes in the Walsh-Hadamard domain.
//
// The vector kernels work on eight frames side by side, so [Decoder.DecodeBatch] and
// [Decoder.DecodeStream] deliver up to eight times the frames of [Decoder.Decode]. A frame's result does
// not depend on the call used, on the frames beside it, or on the back end.
package decoder

import (
	"errors"
	"fmt"

	"github.com/nbfer/nbfer/asm"
	"github.com/nbfer/nbfer/code"
)

var (
	// ErrOptions reports options that describe no decoder.
	ErrOptions = errors.New("invalid decoder options")
	// ErrLength reports a slice of a frame whose length does not fit the code. It is [code.ErrLength].
	ErrLength = code.ErrLength
	// ErrValue reports an input that means nothing, such as NaN.
	ErrValue = errors.New("invalid value")
)

// InFlight is the greatest number of frames that [Decoder.DecodeStream] has taken and not yet returned.
const InFlight = 8

// Decoder decodes one code. It serves one goroutine at a time, and allocates only for the first frame of
// a kind.
type Decoder struct {
	code            *code.Code
	options         Options
	vectors         bool // whether frames start in float32
	propagators     propagators
	doubtfulSuccess float32
	rescuer         *rescuer // nil without ordered-statistics decoding
	reference       *reference
	depunctured     []float32

	// The frames in flight, all of one mode.
	mode       asm.Mode
	propagator *asm.Propagator
	slots      [InFlight]slot
	busy       int
}

// New returns a decoder for c.
func New(c *code.Code, options Options) (*Decoder, error) {
	if c == nil {
		return nil, fmt.Errorf("%w: no code", ErrOptions)
	}
	options, err := options.resolve()
	if err != nil {
		return nil, err
	}
	vectors := options.Precision != Float64 && c.Field().Bits() <= asm.MaxBits
	if !vectors {
		options.Backend = asm.Portable
	}
	d := &Decoder{code: c, options: options, vectors: vectors, propagators: propagators{}, doubtfulSuccess: doubtfulSuccess(c)}
	if options.OSD {
		if d.rescuer, err = newRescuer(c, options.OSDOrder); err != nil {
			return nil, err
		}
	}
	return d, nil
}

// Backend returns the back end that decodes, which is [asm.Portable] where all decoding is in float64.
func (d *Decoder) Backend() asm.Backend { return d.options.Backend }

// Decode decodes one frame. A frame that does not converge is a result, not an error.
func (d *Decoder) Decode(f *Frame) error {
	if f == nil {
		return fmt.Errorf("%w: no frame", ErrValue)
	}
	return d.DecodeStream(func() (next *Frame) {
		next, f = f, nil
		return next
	}, func(*Frame) {})
}

// DecodeBatch decodes the frames in place. If one is invalid, those before it are decoded, and the error
// gives its index.
func (d *Decoder) DecodeBatch(frames []Frame) error {
	taken := 0
	err := d.DecodeStream(func() *Frame {
		if taken == len(frames) {
			return nil
		}
		taken++
		return &frames[taken-1]
	}, func(*Frame) {})
	if err != nil {
		return fmt.Errorf("frame %d: %w", taken-1, err)
	}
	return nil
}

// DecodeStream decodes the frames that next supplies, and passes each to done as it finishes, which is
// out of order. It holds at most [InFlight] frames, and one more while it changes to another kind of
// frame. If next has no frame for the moment it returns nil, and
// is asked again after the following iteration; the call ends when next has none and none is in flight.
//
// An error concerns the last frame that next returned. All frames before it have been passed to done.
// Neither function may use the decoder.
func (d *Decoder) DecodeStream(next func() *Frame, done func(*Frame)) error {
	if next == nil || done == nil {
		return fmt.Errorf("%w: no function to take frames from, or to return them to", ErrValue)
	}
	for {
		for d.hasRoom() {
			f := next()
			if f == nil {
				break
			}
			if err := d.start(f, done); err != nil {
				d.drain(done)
				return err
			}
		}
		if d.busy == 0 {
			return nil
		}
		d.iterate(done)
	}
}
