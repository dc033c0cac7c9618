package code_test

import (
	"fmt"
	"log"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/galois"
)

func ExampleEncoder() {
	field, err := galois.New(2)
	if err != nil {
		log.Fatal(err)
	}
	// H is [1 1 1 0]
	//      [1 2 0 1]
	c, err := code.New(field, 2, 4, []code.Entry{
		{Row: 0, Col: 0, Value: 1}, {Row: 0, Col: 1, Value: 1}, {Row: 0, Col: 2, Value: 1},
		{Row: 1, Col: 0, Value: 1}, {Row: 1, Col: 1, Value: 2}, {Row: 1, Col: 3, Value: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	encoder, err := code.NewEncoder(c)
	if err != nil {
		log.Fatal(err)
	}
	word := make([]galois.Element, c.N())
	if err := encoder.Encode(word, []galois.Element{1, 2}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.K(), c.InfoPositions(), word, c.Contains(word))
	// Output: 2 [0 1] [1 2 3 2] true
}
