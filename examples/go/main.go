// This program decodes a BeiDou B1C subframe 3 from hard decisions, 24 of which are wrong.
package main

import (
	"fmt"
	"log"

	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/decoder"
)

var received = []byte{
	0x00, 0x10, 0x83, 0x10, 0x51, 0x86, 0x30, 0x92, 0x8b, 0xb0, 0xd3, 0x8f, 0x41, 0x16, 0x93, 0x51, 0x15,
	0xb7, 0x71, 0x96, 0x1b, 0x71, 0xd7, 0x9f, 0x82, 0x18, 0xa3, 0x92, 0x59, 0xa7, 0xe2, 0x9a, 0xab, 0xe0,
	0x4e, 0xc8, 0x6d, 0x66, 0x53, 0xa4, 0x22, 0xad, 0x70, 0x11, 0x91, 0xa6, 0x4a, 0x0f, 0xb3, 0x7f, 0xd1,
	0x66, 0x3f, 0xb6, 0x23, 0x6e, 0x86, 0xb4, 0x90, 0x25, 0xbd, 0x3d, 0x6f, 0x2f, 0x30, 0x4b,
}

func main() {
	c, err := builtin.Lookup("beidou-b1c-sf3")
	if err != nil {
		log.Fatal(err)
	}
	d, err := decoder.New(c, decoder.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// With soft samples, an LLR is 2·sample / noise variance.
	frame := decoder.Frame{LLRs: make([]float32, 8*len(received))}
	for i := range frame.LLRs {
		bit := received[i/8] >> (7 - i%8) & 1
		frame.LLRs[i] = 3 - 6*float32(bit)
	}
	if err := d.Decode(&frame); err != nil {
		log.Fatal(err)
	}
	if !frame.Converged {
		log.Fatal("the frame did not decode")
	}

	fmt.Printf("converged in %d iterations\ninformation:", frame.Iterations)
	for _, position := range c.InfoPositions() {
		fmt.Print(" ", frame.Word[position])
	}
	fmt.Println()
}
