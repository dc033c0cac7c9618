package theory_test

import (
	"fmt"
	"log"

	"github.com/nbfer/nbfer/theory"
)

func Example() {
	ensemble := theory.Ensemble{Length: 2088, SymbolBits: 4, RowWeight: 6, Strips: []int{5, 6, 6}}
	spectrum, err := ensemble.Spectrum()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("average minimum distance:", spectrum.MinDistance())
	fmt.Printf("FER at 1 dB: at most %.2e\n", theory.TangentialSphere(spectrum)(1))
	// Output:
	// average minimum distance: 19
	// FER at 1 dB: at most 7.72e-03
}

func ExampleCurve_Solve() {
	curve, err := theory.NormalApproximation(2080, 1040)
	if err != nil {
		log.Fatal(err)
	}
	ebn0, err := curve.Solve(1e-4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f dB\n", ebn0)
	// Output: 1.00 dB
}
