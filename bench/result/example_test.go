package result_test

import (
	"fmt"
	"log"

	"github.com/nbfer/nbfer/bench/result"
)

func ExampleOpen() {
	run, err := result.Open("testdata/version1.json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(run.Name, "with", run.Settings.Channel)
	for _, s := range run.Summaries() {
		fmt.Printf("%.1f dB: %d errors in %d frames\n", *s.EbN0, s.FrameErrors, s.Frames)
	}
	// Output:
	// beidou-b1c-sf3 with bpsk on awgn
	// 1.5 dB: 130 errors in 600 frames
	// 2.0 dB: 31 errors in 600 frames
}
