// Package marginal turns the probabilities of symbols into LLRs of their bits.
package marginal

import "math"

// LLRs writes ln P(0)/P(1) for the m bits of each symbol, highest first. It takes 2^m numbers for each
// symbol, on any scale. Zero counts as the smallest float32, so that every LLR is finite.
func LLRs(dst, probabilities []float32, m int) {
	for j := range len(dst) / m {
		p := probabilities[j<<m : (j+1)<<m]
		for b := range m {
			zero, one := math.SmallestNonzeroFloat32, math.SmallestNonzeroFloat32
			bit := 1 << (m - 1 - b)
			for x := bit; x < len(p); x = (x + 1) | bit {
				zero += float64(p[x^bit])
				one += float64(p[x])
			}
			dst[j*m+b] = float32(math.Log(zero / one))
		}
	}
}
