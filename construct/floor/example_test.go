package floor_test

import (
	"context"
	"fmt"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/construct/floor"
	"github.com/nbfer/nbfer/galois"
)

func ExampleSearch() {
	// The shifts of the Golay code's check polynomial give its parity-check matrix.
	field, _ := galois.New(1)
	qc := code.QC{Rows: 1, Cols: 1, Lift: 23}
	for _, shift := range []int{0, 2, 5, 8, 9, 10, 11, 12} {
		qc.Circulants = append(qc.Circulants, code.Circulant{Shift: shift, Value: 1})
	}
	golay, _ := code.NewQC(field, qc)

	r, err := floor.Search(context.Background(), golay, floor.Options{MaxWeight: 8})
	fmt.Println(r.Weights, r.Exhaustive(), err)
	fmt.Printf("%.1e\n", r.FER(6))
	// Output:
	// [{7 253} {8 506}] true <nil>
	// 1.1e-05
}
