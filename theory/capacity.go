package theory

import (
	"fmt"
	"math"
)

// NormalApproximation returns the normal approximation, with its log2(n)/2 term, to the least frame error rate of
// any code of 2^k words of n bits. It is not a bound.
func NormalApproximation(n, k int) (Curve, error) {
	if err := checkSize(n, k); err != nil {
		return nil, err
	}
	length := float64(n)
	if float64(k) <= math.Log2(length)/2 {
		// The formula would promise fewer errors in more noise.
		return nil, fmt.Errorf("%w: the normal approximation needs a dimension above log2(n)/2, not %d", ErrInvalid, k)
	}
	return curveOfSigma(n, k, func(sigma float64) float64 {
		capacity, dispersion := informationMoments(sigma)
		return normalTail((length*capacity - float64(k) + math.Log2(length)/2) / math.Sqrt(length*dispersion))
	}), nil
}

// CapacityLimit returns the Eb/N0 at which the capacity of BPSK equals a rate. Below it, the frame error rate of
// long codes tends to 1; above it, some tend to 0.
func CapacityLimit(rate float64) (float64, error) {
	if !(rate >= 1.0/MaxLength && rate < 1) {
		return 0, fmt.Errorf("%w: the rate is %g, want at least 1/%d and less than 1", ErrInvalid, rate, MaxLength)
	}
	return bisect(-2, 30, 1e-9, func(ebn0 float64) bool {
		capacity, _ := informationMoments(noiseSigma(rate, ebn0))
		return capacity >= rate
	}), nil
}

// informationMoments returns the mean and variance of the information density of BPSK, in bits.
func informationMoments(sigma float64) (mean, variance float64) {
	// The trapezoid rule converges geometrically on a smooth integrand that vanishes at both ends.
	const step, reach = 1.0 / 64, 20
	// Moments about the noiseless value lose nothing to cancellation at either end of the scale.
	loss := func(z float64) float64 { return logAdd(0, -2*(1+sigma*z)/(sigma*sigma)) / math.Ln2 }
	centre := loss(0)
	var first, second float64
	for z := -float64(reach); z <= reach; z += step {
		weight := step * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
		deviation := loss(z) - centre
		first += weight * deviation
		second += weight * deviation * deviation
	}
	return 1 - centre - first, max(0, second-first*first)
}
