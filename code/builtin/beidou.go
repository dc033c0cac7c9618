package builtin

import (
	"fmt"
	"strings"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/galois"
)

func init() {
	register("beidou-b1c-sf2", "BeiDou B1C (B-CNAV1) subframe 2", beidou(200, b1cSubframe2Rows))
	register("beidou-b1c-sf3", "BeiDou B1C (B-CNAV1) subframe 3", beidou(88, b1cSubframe3Rows))
	register("beidou-b2a", "BeiDou B2a (B-CNAV2)", beidou(96, b2aRows))
	register("beidou-b2b", "BeiDou B2b (B-CNAV3)", beidou(162, b2bRows))
}

// beidou returns the builder of a rate-1/2 code of n symbols over GF(64).
func beidou(n int, table string) func() (*code.Code, error) {
	return func() (*code.Code, error) {
		field, err := galois.FromPolynomial(0x43)
		if err != nil {
			return nil, err
		}
		var entries []code.Entry
		for r, row := range strings.Split(table, ";") {
			for pair := range strings.FieldsSeq(row) {
				e := code.Entry{Row: r}
				if _, err := fmt.Sscanf(pair, "%d:%d", &e.Col, &e.Value); err != nil {
					return nil, err
				}
				entries = append(entries, e)
			}
		}
		return code.New(field, n/2, n, entries)
	}
}
