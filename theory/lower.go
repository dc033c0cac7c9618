package theory

import "math"

// SpherePacking returns Shannon's bound of 1959, computed exactly: a lower bound on the frame error rate of any
// 2^k signals of equal energy in n dimensions, binary or not, under any decoder.
func SpherePacking(n, k int) (Curve, error) {
	if err := checkSize(n, k); err != nil {
		return nil, err
	}
	return coneCurve(n, k, packingAngle(n, k), func(float64) float64 { return logZero }), nil
}

// SpherePackingClosed returns the closed form that arXiv:2006.12147 gives for [SpherePacking], with its exponent
// corrected. It is a lower bound too, but about a hundred times lower. It applies only at rates below capacity.
func SpherePackingClosed(n, k int) (Curve, error) {
	return packingExponential(n, k, func(sigma, _, _, _ float64) float64 {
		length := float64(n)
		return math.Log(sigma*math.Sqrt(length-1)/(6*length*(1+sigma))) + (3-(1+1/sigma)*(1+1/sigma))/2
	})
}

// SpherePackingAsymptotic returns Shannon's approximation of [SpherePacking] for long codes. It is not a bound,
// and applies only at rates below capacity.
func SpherePackingAsymptotic(n, k int) (Curve, error) {
	return packingExponential(n, k, func(sigma, g, sin, cos float64) float64 {
		return -math.Log(math.Sqrt(float64(n)*math.Pi*(1+g*g)) * sin * (g*sin*sin/sigma - cos))
	})
}

// packingAngle returns the half-angle of the cone that holds one part in 2^k of all directions.
func packingAngle(n, k int) float64 {
	directions := newSphere(n)
	return bisect(0, math.Pi/2, angleTolerance, func(angle float64) bool {
		sin := math.Sin(angle)
		return directions.logCap(sin*sin) >= -float64(k)*math.Ln2
	})
}

// packingExponential returns the curve e^(logFactor - n·F), where F is Shannon's exponent.
func packingExponential(n, k int, logFactor func(sigma, g, sin, cos float64) float64) (Curve, error) {
	if err := checkSize(n, k); err != nil {
		return nil, err
	}
	sin, cos := math.Sincos(packingAngle(n, k))
	return curveOfSigma(n, k, func(sigma float64) float64 {
		if sin <= sigma*cos {
			return math.NaN()
		}
		g := (cos + math.Sqrt(cos*cos+4*sigma*sigma)) / (2 * sigma)
		exponent := (1-sigma*g*cos)/(2*sigma*sigma) - math.Log(g*sin)
		return math.Exp(logFactor(sigma, g, sin, cos) - float64(n)*exponent)
	}), nil
}
