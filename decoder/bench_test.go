package decoder_test

import (
	"testing"

	"github.com/nbfer/nbfer/asm"
	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/decoder"
)

func reportSpeed(b *testing.B, c *code.Code, frames []decoder.Frame) {
	iterations := 0
	for _, f := range frames {
		iterations += f.Iterations
	}
	b.ReportMetric(float64(b.N*len(frames))/b.Elapsed().Seconds(), "frames/s")
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*iterations*len(c.Entries())), "ns/edge-iteration")
}

func BenchmarkDecodeBatch(b *testing.B) {
	for _, w := range []struct {
		name string
		code *code.Code
		ebn0 float64
	}{
		{"beidou-b1c-sf2", must(builtin.Lookup("beidou-b1c-sf2")), 2},
		{"gf2-3x6", randomCode(1, 1000, 2000, 3), 2.5},
		{"gf8-3x6", randomCode(3, 350, 700, 3), 2.5},
		{"gf16-irregular", randomCode(4, 260, 520, 2, 3, 2, 3, 2), 2},
		{"gf16-4x32", randomCode(4, 64, 512, 4), 4.5},
		{"gf64-2x12", randomCode(6, 60, 360, 2), 4},
		{"gf64-long", randomCode(6, 1000, 2000, 2), 2},
		{"gf256-2x4", randomCode(8, 32, 64, 2), 2.5},
	} {
		b.Run(w.name, func(b *testing.B) {
			frames, _ := noisyFrames(w.code, 256, w.ebn0)
			d := must(decoder.New(w.code, decoder.Options{}))
			for b.Loop() {
				check(b, d.DecodeBatch(frames))
			}
			reportSpeed(b, w.code, frames)
		})
	}
}

func BenchmarkDecodeLoneFrames(b *testing.B) {
	c := must(builtin.Lookup("beidou-b1c-sf2"))
	frames, _ := noisyFrames(c, 32, 2)
	for _, backend := range asm.Available() {
		b.Run(backend.String(), func(b *testing.B) {
			d := must(decoder.New(c, decoder.Options{Backend: backend}))
			for b.Loop() {
				for i := range frames {
					check(b, d.Decode(&frames[i]))
				}
			}
			reportSpeed(b, c, frames)
		})
	}
}
