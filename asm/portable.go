package asm

import (
	"math"

	"github.com/nbfer/nbfer/galois"
)

const (
	// productFloor keeps a normalised product so far above underflow that two of them can be multiplied.
	productFloor = 1e-18
	// tieBreak makes a bit without information a 1, so that it does not pass for the all-zero codeword.
	tieBreak = -1e-30
)

// portable runs a program on one frame, and so defines each instruction. It rounds as the assembly does.
// Its arena has one number where theirs has a vector, and it uses lane 0 of the state.
type portable struct {
	field *galois.Field
	q     int
	arena []float32
	state *kernelState
}

func (p *portable) run(program []uint32) {
	for program[0] != opStop {
		family, variant, args := program[0]&^(variants-1), int(program[0]%variants)+1, program[1:]
		words := 0
		switch family {
		case opMixFirst:
			words = p.mixFirst(args)
		case opMixLast:
			words = p.mixLast(args)
		case opDecideBits:
			words = p.decideBits(args)
		case opExpand:
			words = p.expand(args)
		case opGatherOne, opGatherTwo, opGatherThree, opGatherFour:
			words = p.gather(args, 1+int(family-opGatherOne)/variants)
		case opScatter:
			words = p.scatter(args)
		case opScatterTimes:
			words = p.scatterTimes(args)
		case opCheck:
			words = p.check(args, variant, 0)
		case opCheckAside:
			words = p.check(args, variant, movable(variant))
		case opCopy:
			copy(p.message(args[0]), p.message(args[1]))
			words = 2
		case opFold:
			words = p.fold(args, variant)
		case opReset:
			words = p.reset(args)
		case opProduct:
			words = p.product(args)
		case opDecide:
			words = p.decide(args, variant)
		case opParity:
			words = p.parity(args)
		}
		program = args[words:]
	}
}

func (p *portable) cell(offset uint32) *float32 { return &p.arena[offset/vectorBytes] }

func (p *portable) message(offset uint32) []float32 { return p.arena[offset/vectorBytes:][:p.q] }

// softBit returns t for a bit of the symbol whose soft bits, highest first, start at offset.
func (p *portable) softBit(offset uint32, bit int) float32 {
	return p.arena[int(offset/vectorBytes)+p.field.Bits()-1-bit]
}

func (p *portable) isFresh() bool { return p.state.keep[0] == 0 }

// mixFirst is mix for a message from the last iteration, which a new frame does not have.
// Arguments: spectrum, message to prefetch, source, soft bits, soft bits to prefetch.
func (p *portable) mixFirst(args []uint32) int {
	spectrum := p.message(args[0])
	copy(spectrum, p.message(args[2]))
	if p.isFresh() {
		clear(spectrum)
	}
	p.mix(spectrum, args[3], p.state.mixFloor[0]+p.state.fresh[0])
	return 5
}

// mixLast is mix for a message from this iteration. Arguments: as mixFirst.
func (p *portable) mixLast(args []uint32) int {
	spectrum := p.message(args[0])
	copy(spectrum, p.message(args[2]))
	p.mix(spectrum, args[3], p.state.mixFloor[0])
	return 5
}

// mix multiplies a distribution by the channel's without leaving the transform domain. Adding floor to
// entry 0 adds it to every probability.
func (p *portable) mix(spectrum []float32, soft uint32, floor float32) {
	spectrum[0] += floor
	for bit := range p.field.Bits() {
		t, stride := p.softBit(soft, bit), 1<<bit
		for w := spectrum; len(w) > 0; w = w[2*stride:] {
			a, b := w[:stride], w[stride:][:stride]
			for i := range a {
				a[i], b[i] = addProduct(a[i], t, b[i]), b[i]+float32(t*a[i])
			}
		}
	}
}

// decideBits takes each bit from the sign of P(0)-P(1) in the product of two distributions, which is one
// entry of the convolution of their spectra. Arguments: decision, two spectra.
func (p *portable) decideBits(args []uint32) int {
	a, b := p.message(args[1]), p.message(args[2])
	odd := 1 // the assembly sums even and odd entries apart where it has the registers
	if p.field.Bits() == MaxBits {
		odd = 0
	}
	var symbol uint32
	for bit := range p.field.Bits() {
		sums := [2]float32{tieBreak, 0}
		for k, v := range a {
			sums[k&odd] = addProduct(sums[k&odd], v, b[k^1<<bit])
		}
		symbol |= math.Float32bits(sums[0]+sums[1]) >> 31 << bit
	}
	*p.cell(args[0]) = math.Float32frombits(symbol)
	return 3
}

// expand turns soft bits into a symbol's probabilities. Arguments: message, soft bits, soft bits to prefetch.
func (p *portable) expand(args []uint32) int {
	message := p.message(args[0])
	message[0] = 1
	for bit := range p.field.Bits() {
		lean := float32(0.5 * p.softBit(args[1], bit))
		for x, v := range message[:1<<bit] {
			message[x], message[x|1<<bit] = times(v, 0.5+lean), times(v, 0.5-lean)
		}
	}
	return 3
}

func (p *portable) multiply(dst []float32, factors ...uint32) {
	copy(dst, p.message(factors[0]))
	for _, factor := range factors[1:] {
		for x, v := range p.message(factor) {
			dst[x] = times(dst[x], v)
		}
	}
}

// gather transforms a product of distributions. Arguments: spectrum, message to prefetch, factors. Only the
// first factor may be the spectrum itself.
func (p *portable) gather(args []uint32, count int) int {
	spectrum := p.message(args[0])
	p.multiply(spectrum, args[2:2+count]...)
	butterflies(spectrum, 1)
	return 2 + count
}

// scatter turns a spectrum back into probabilities, none below the floor. Arguments: message, message to
// prefetch.
func (p *portable) scatter(args []uint32) int {
	message := p.message(args[0])
	butterflies(message, 1)
	for x, v := range message {
		message[x] = atLeast(v, p.state.clampFloor[0])
	}
	return 2
}

// scatterTimes is scatter, then a product. Arguments: as scatter, then the factor.
func (p *portable) scatterTimes(args []uint32) int {
	p.scatter(args)
	p.multiply(p.message(args[0]), args[0], args[2])
	return 3
}

// reset copies a message from the last iteration, or gives a new frame all ones. Arguments: message, source.
func (p *portable) reset(args []uint32) int {
	message := p.message(args[0])
	for x, v := range p.message(args[1]) {
		if message[x] = v; p.isFresh() {
			message[x] = 1
		}
	}
	return 2
}

// product multiplies two distributions and normalises. Arguments: message, two factors, as for gather.
func (p *portable) product(args []uint32) int {
	message := p.message(args[0])
	p.multiply(message, args[1], args[2])
	var sum float32
	for _, v := range message {
		sum += v
	}
	for x, v := range message {
		message[x] = atLeast(v*(1/sum), productFloor)
	}
	return 3
}

// decide finds the likeliest symbol of a product, comparing all but the last 8 bits of each probability.
// Ties go to the larger symbol. Arguments: decision, a place to which it copies the first factor, factors.
func (p *portable) decide(args []uint32, count int) int {
	var best, symbol uint32
	for x, v := range p.message(args[2]) {
		for _, factor := range args[3 : 2+count] {
			v = times(v, p.message(factor)[x])
		}
		if key := math.Float32bits(v) | 0xff; key >= best {
			best, symbol = key, uint32(x)
		}
	}
	*p.cell(args[0]) = math.Float32frombits(symbol)
	copy(p.message(args[1]), p.message(args[2]))
	return 2 + count
}

// times is a·b, flushed to zero where it would be subnormal. Neither is negative.
func times(a, b float32) float32 {
	if product := float64(a) * float64(b); product >= 0x1p-126 {
		return float32(product)
	}
	return 0
}

// atLeast is max, but gives the floor for NaN.
func atLeast(x, floor float32) float32 {
	if x > floor {
		return x
	}
	return floor
}

// addProduct is sum + a·b, rounded once. In float64 the product is exact, and rounding the sum twice errs
// only if the first rounding lands halfway between two float32s.
func addProduct(sum, a, b float32) float32 {
	s, product := float64(sum), float64(a)*float64(b)
	total := s + product
	if math.Float64bits(total)<<35 == 1<<63 {
		return roundHalfway(s, product)
	}
	return float32(total)
}

func roundHalfway(a, b float64) float32 {
	total := a + b
	ofB := total - a
	if lost := (a - (total - ofB)) + (b - ofB); lost != 0 {
		total = math.Nextafter(total, math.Copysign(math.MaxFloat64, lost))
	}
	return float32(total)
}
