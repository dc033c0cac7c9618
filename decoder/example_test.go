package decoder_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/decoder"
)

func Example() {
	c, err := builtin.Lookup("beidou-b2b")
	if err != nil {
		log.Fatal(err)
	}
	d, err := decoder.New(c, decoder.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// The all-zero codeword, with every twentieth bit received wrong.
	frame := decoder.Frame{LLRs: slices.Repeat([]float32{3}, c.N()*c.Field().Bits())}
	for i := 0; i < len(frame.LLRs); i += 20 {
		frame.LLRs[i] = -3
	}
	if err := d.Decode(&frame); err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.Converged, slices.Max(frame.Word))
	// Output: true 0
}
