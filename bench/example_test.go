package bench_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nbfer/nbfer/bench"
	"github.com/nbfer/nbfer/code/builtin"
)

func Example() {
	c, err := builtin.Lookup("beidou-b1c-sf3")
	if err != nil {
		log.Fatal(err)
	}
	simulator, err := bench.New(bench.Config{Code: c, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	tally, err := simulator.Run(context.Background(), bench.Job{Point: 3, MaxFrames: 100, MaxErrors: 10})
	if err != nil {
		log.Fatal(err)
	}
	_, high := tally.FERInterval()
	fmt.Printf("%d errors in %d frames at 3 dB: FER below %.3f\n", tally.FrameErrors, tally.Frames, high)
	// Output: 0 errors in 100 frames at 3 dB: FER below 0.036
}
