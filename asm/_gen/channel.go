package main

import "math"

// These kernels follow noise.go and soften.go of the package, rounding for rounding.

// horner evaluates a polynomial without fusing, highest coefficient first.
func (e *emitter) horner(x vec, coefficients ...float32) vec {
	sum := e.compute(mul, x, e.float(coefficients[0]))
	for i, c := range coefficients[1:] {
		if i > 0 {
			e.update(mul, sum, x)
		}
		e.update(add, sum, e.float(c))
	}
	return sum
}

// oddPolynomial replaces x by x·P(x²).
func (e *emitter) oddPolynomial(x vec, coefficients ...float32) {
	square := e.compute(mul, x, x)
	sum := e.horner(square, coefficients...)
	e.update(mul, x, sum)
	e.free(square, sum)
}

func (e *emitter) rotateLeft(v vec, bits int) {
	spill := e.shifted(right, v, 32-bits)
	e.shift(left, v, v, bits)
	e.update(or, v, spill)
	e.free(spill)
}

// xoshiro steps a xoshiro128++ generator in each lane.
func (e *emitter) xoshiro(s [4]vec) vec {
	out := e.compute(addInt, s[0], s[3])
	e.rotateLeft(out, 7)
	e.update(addInt, out, s[0])
	shifted := e.shifted(left, s[1], 9)
	e.update(xor, s[2], s[0])
	e.update(xor, s[3], s[1])
	e.update(xor, s[1], s[2])
	e.update(xor, s[0], s[3])
	e.update(xor, s[2], shifted)
	e.free(shifted)
	e.rotateLeft(s[3], 11)
	return out
}

// radius returns sqrt(-2 ln u) for the uniform number that two random words make. It consumes them.
func (e *emitter) radius(high, low vec) vec {
	const sqrtHalf = 0x3f3504f3
	e.shift(right, high, high, 1)
	e.unary(toFloat, high, high)
	e.shift(right, low, low, 1)
	e.update(or, low, e.integer(1))
	e.unary(toFloat, low, low)
	e.update(mul, low, e.float(0x1p-31))
	split := high
	e.update(add, split, low)
	e.update(subInt, split, e.integer(sqrtHalf+31<<23))
	squared := low
	e.shift(rightSigned, squared, split, 23)
	e.unary(toFloat, squared, squared)
	e.update(mul, squared, e.float(-2*math.Ln2))

	mantissa := split
	e.update(and, mantissa, e.integer(1<<23-1))
	e.update(addInt, mantissa, e.integer(sqrtHalf))
	s := e.compute(sub, mantissa, e.float(1))
	e.update(add, mantissa, e.float(1))
	e.update(div, s, mantissa)
	e.oddPolynomial(s, -4.0/7, -4.0/5, -4.0/3, -4)
	e.update(add, squared, s)
	e.free(mantissa, s)
	e.unary(sqrt, squared, squared)
	return squared
}

// direction returns the cosine and the sine of an angle in the right half plane. It consumes the word.
func (e *emitter) direction(random vec) (cos, sin vec) {
	sin = random
	e.unary(toFloat, sin, sin)
	e.update(mul, sin, e.float(math.Pi/4*0x1p-31))
	e.oddPolynomial(sin, 1.0/362880, -1.0/5040, 1.0/120, -1.0/6, 1)
	cos = e.compute(mul, sin, sin)
	rest := e.fetch(e.float(1))
	e.update(sub, rest, cos)
	e.binary(sub, cos, rest, cos)
	e.unary(sqrt, rest, rest)
	e.update(add, sin, sin)
	e.update(mul, sin, rest)
	e.free(rest)
	return cos, sin
}

func (e *emitter) noise() {
	e.function("noiseNative", "adds noise to blocks of sixteen samples.", []parameter{
		{"x", "*float32", result}, {"blocks", "int", counter}, {"state", "*noiseState", state},
	})
	e.freeAll()
	var generator [4]vec
	for i := range generator {
		generator[i] = e.fetch(state.vector(i))
	}
	amplitude, sigma := e.alloc(), e.alloc()
	e.broadcast(amplitude, state.vector(len(generator)))
	e.broadcast(sigma, state.at(len(generator)*vectorBytes+wordBytes))
	e.loop(func() {
		high, low, angle := e.xoshiro(generator), e.xoshiro(generator), e.xoshiro(generator)
		side := e.shifted(left, high, 31)
		radius := e.radius(high, low)
		e.update(mul, radius, sigma)
		cos, sin := e.direction(angle)
		e.update(xor, cos, side)
		for i, sample := range []vec{cos, sin} {
			e.update(mul, sample, radius)
			signal := e.compute(mul, amplitude, result.vector(i))
			e.update(add, signal, sample)
			e.put(result.vector(i), signal)
		}
		e.advance(result, 2*vectorBytes)
	})
	for i, v := range generator {
		e.store(state.vector(i), v)
	}
	e.ret()
}

func (e *emitter) signs() {
	const symbols, masks, step gpr = 1, 2, 3
	e.function("signsNative", "writes eight signs for each symbol, step bytes apart. It reads one symbol too many.", []parameter{
		{"dst", "*float32", result}, {"symbols", "*uint16", symbols}, {"count", "int", counter}, {"masks", "*[8]uint32", masks}, {"step", "int", step},
	})
	e.freeAll()
	mask, sign, one, v := e.fetch(masks.at(0)), e.fetch(e.integer(signBit)), e.fetch(e.float(1)), e.alloc()
	e.loop(func() {
		e.broadcast(v, symbols.at(0))
		e.update(and, v, mask)
		e.update(equalInt, v, mask)
		e.update(and, v, sign)
		e.update(or, v, one)
		e.store(result.at(0), v)
		e.advance(symbols, 2)
		e.addRegister(result, step)
	})
	e.ret()
}

func (e *emitter) soften() {
	const (
		llrs, sizes gpr = 1, 2
		llrLimit        = 16
		rounder         = 3<<22 + 127
	)
	e.function("softenNative", "writes tanh(LLR/2) to one lane, for blocks of eight LLRs.", []parameter{
		{"lane", "*float32", result}, {"llrs", "*float32", llrs}, {"blocks", "int", counter}, {"greatest", "*[8]uint32", sizes},
	})
	e.freeAll()
	greatest, one := e.zero(), e.fetch(e.float(1))
	e.loop(func() {
		sign := e.fetch(llrs.at(0))
		power := e.compute(and, sign, e.integer(allButSign))
		e.update(xor, sign, power)
		e.update(maxInt, greatest, power)
		e.update(minInt, power, e.float(llrLimit))
		e.update(mul, power, e.float(-math.Log2E))
		scale := e.compute(add, power, e.float(rounder))
		whole := e.compute(sub, scale, e.float(rounder))
		e.update(sub, power, whole)
		e.shift(left, scale, scale, 23)
		odds := e.horner(power, 0.0095828, 0.0559064, 0.2402410, 0.6931242, 1)
		e.update(mul, odds, scale)
		t := e.compute(sub, one, odds)
		e.update(add, odds, one)
		e.update(div, t, odds)
		e.update(xor, t, sign)
		e.storeLanes(result, t)
		e.advance(llrs, vectorBytes)
		e.advance(result, lanes*vectorBytes)
	})
	e.store(sizes.at(0), greatest)
	e.ret()
}
