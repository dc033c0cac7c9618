package builtin_test

import (
	"fmt"
	"testing"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/construct/cycles"
)

func TestPaperCodes(t *testing.T) {
	// With no weight-3 column the base is the (4,6)-cage, which is the optimum.
	bounds := map[int]cycles.Count{0: {Length: 12, Cycles: 234}, 10: {Length: 8, Cycles: 32}, 15: {Length: 8, Cycles: 82}, 20: {Length: 8, Cycles: 188}}
	for q, lift := range map[int]int{16: 10, 32: 8, 64: 7} {
		for weight3, bound := range bounds {
			name := fmt.Sprintf("qc-gf%d-c%d", q, weight3)
			c, err := builtin.Lookup(name)
			if err != nil {
				t.Fatal(err)
			}
			if k := 26 * lift; c.Field().Size() != q || c.N() != 2*k || c.K() != k || c.InfoPositions()[k-1] != k-1 || len(c.Entries()) != (104+weight3)*lift {
				t.Errorf("%s: got %v, N %d, K %d and %d entries, or the information is not first", name, c.Field(), c.N(), c.K(), len(c.Entries()))
			}
			qc, _ := c.QC()
			var entries []code.Entry
			for _, b := range qc.Circulants {
				entries = append(entries, code.Entry{Row: b.Row, Col: b.Col, Value: 1})
			}
			base, err := code.New(c.Field(), 26, 52, entries)
			if err != nil {
				t.Fatal(err)
			}
			if got := cycles.Shortest(base, 1).Girth(); got.Length != bound.Length || got.Cycles > bound.Cycles {
				t.Errorf("%s: the base has %+v, want at most %d cycles of length %d", name, got, bound.Cycles, bound.Length)
			}
		}
	}
}
