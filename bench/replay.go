package bench

import (
	"cmp"
	"context"

	"github.com/nbfer/nbfer/decoder"
	"github.com/nbfer/nbfer/galois"
)

// Frame is one frame of a simulation, from end to end.
type Frame struct {
	Sent, Decoded []galois.Element
	// What the decoder was given for the symbols that are not punctured; one of the two is nil.
	LLRs, Likelihoods []float32
	Outcome
}

// Replay makes the frame with the given index at a channel point, exactly as a job does, and decodes it.
func (s *Simulator) Replay(point float64, index uint64) (*Frame, error) {
	w := <-s.idle
	defer func() { s.idle <- w }()
	if w == nil {
		var err error
		if w, err = newWorker(s.config); err != nil {
			return nil, err
		}
	}
	if err := w.tune(point); err != nil {
		return nil, err
	}
	received := w.newFrame()
	frame := &Frame{
		Sent: make([]galois.Element, w.code.N()), Decoded: received.Word,
		LLRs: received.LLRs, Likelihoods: received.Likelihoods,
	}
	if err := w.encode(frame.Sent, index, 1); err != nil {
		return nil, err
	}
	if err := w.transmit(&received, frame.Sent, index); err != nil {
		return nil, err
	}
	if err := w.decoder.Decode(&received); err != nil {
		return nil, err
	}
	if err := w.judge(&frame.Outcome, &received, frame.Sent, index); err != nil {
		return nil, err
	}
	return frame, nil
}

// Trace returns the outcome of one frame after each iteration, up to the one that ends its decoding.
// Entry i is what a decoder limited to i+1 iterations returns, so the time grows with the square of their
// number. Ordered-statistics decoding follows the last iteration only.
func Trace(ctx context.Context, config Config, point float64, index uint64) ([]Outcome, error) {
	var trace []Outcome
	final := config.Decoder
	config.Threads, config.Decoder.OSD, config.Decoder.OSDOrder = 1, false, 0
	for limit := cmp.Or(final.MaxIterations, decoder.DefaultIterations); len(trace) < limit; {
		if config.Decoder.MaxIterations = len(trace) + 1; config.Decoder.MaxIterations == limit {
			config.Decoder = final
		}
		simulator, err := New(config)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		frame, err := simulator.Replay(point, index)
		if err != nil {
			return nil, err
		}
		if trace = append(trace, frame.Outcome); frame.UnsatisfiedChecks == 0 {
			break
		}
	}
	return trace, nil
}
