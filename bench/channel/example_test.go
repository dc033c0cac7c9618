package channel_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/nbfer/nbfer/asm"
	"github.com/nbfer/nbfer/bench/channel"
	"github.com/nbfer/nbfer/galois"
)

// Each point of 64-QAM carries one symbol of GF(64), and the receiver gets 64 likelihoods for it.
func Example() {
	model := channel.Model{Modulation: channel.QAM64, Axis: channel.EsN0}
	c, err := channel.New(model, 30, channel.Frame{Symbols: 3, Bits: 6, Rate: 0.5}, asm.Auto)
	if err != nil {
		log.Fatal(err)
	}
	likelihoods := make([]float32, c.Len())
	if err := c.Transmit(likelihoods, []galois.Element{5, 63, 20}, 1); err != nil {
		log.Fatal(err)
	}
	for symbol := range slices.Chunk(likelihoods, 64) {
		fmt.Println(slices.Index(symbol, slices.Max(symbol)))
	}
	// Output:
	// 5
	// 63
	// 20
}
