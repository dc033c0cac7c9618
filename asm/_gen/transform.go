package main

const (
	registerBits = 3 // stages that fit in registers
	lineBytes    = 64
)

// butterfly consumes two registers and returns two.
type butterfly func(a, b vec) (vec, vec)

// network is m stages of butterflies over a message, in one pass or two. The result lands at register 0.
type network struct {
	// stage prepares the butterflies across one bit. Its registers last until the end of the pass.
	stage func(bit int) butterfly
	// read and write give the first pass its input and take the last pass's output, at a byte offset.
	read             func(offset int) vec
	write            func(offset int, v vec)
	readers, writers []gpr // the pointers that they use, beside register 0
}

// The first two arguments of a network's instruction are its result, and a message to prefetch.
const (
	result gpr = iota
	ahead
)

func (e *emitter) network(m int, n network) {
	if m <= registerBits+1 {
		e.prefetchBytes(vectorBytes << m)
		e.block(e.stages(n, 0, m), vectorBytes, n.read, n.write)
		return
	}
	low := max(registerBits, m-registerBits-1)
	busy := e.busy
	stages := e.stages(n, 0, low)
	e.sweep(1<<(m-low), vectorBytes<<low, append(n.readers, result), func() {
		e.block(stages, vectorBytes, n.read, e.putResult)
	})
	e.advance(result, -vectorBytes<<m)
	e.busy = busy
	stages = e.stages(n, low, m)
	e.sweep(1<<low, vectorBytes, append(n.writers, result), func() {
		e.prefetchBytes(vectorBytes << (m - low))
		e.advance(ahead, vectorBytes<<(m-low))
		e.block(stages, vectorBytes<<low, e.fetchResult, n.write)
	})
}

func (e *emitter) prefetchBytes(bytes int) {
	for offset := 0; offset < bytes; offset += lineBytes {
		e.prefetch(ahead.at(offset))
	}
}

func (e *emitter) fetchResult(offset int) vec { return e.fetch(result.at(offset)) }

func (e *emitter) putResult(offset int, v vec) { e.put(result.at(offset), v) }

func (e *emitter) stages(n network, from, to int) (list []butterfly) {
	for bit := from; bit < to; bit++ {
		list = append(list, n.stage(bit))
	}
	return list
}

// block runs up to four stages over vectors that lie stride bytes apart.
func (e *emitter) block(stages []butterfly, stride int, read func(int) vec, write func(int, vec)) {
	if len(stages) <= registerBits {
		for i, v := range inRegisters(stages, 0, stride, read) {
			write(i*stride, v)
		}
		return
	}
	// Sixteen vectors do not fit, so the lower half waits in memory for the last stage.
	half := stride << registerBits
	e.block(stages[:registerBits], stride, read, e.putResult)
	for i, upper := range inRegisters(stages[:registerBits], half, stride, read) {
		a, b := stages[registerBits](e.fetchResult(i*stride), upper)
		write(i*stride, a)
		write(half+i*stride, b)
	}
}

func inRegisters(stages []butterfly, start, stride int, read func(int) vec) []vec {
	v := make([]vec, 1<<len(stages))
	for i := range v {
		v[i] = read(start + i*stride)
	}
	for bit, cross := range stages {
		for i := range v {
			if partner := i | 1<<bit; partner != i {
				v[i], v[partner] = cross(v[i], v[partner])
			}
		}
	}
	return v
}

// hadamard returns the stage (a+b, a-b), which is the same across every bit.
func (e *emitter) hadamard() func(int) butterfly {
	one := e.fetch(e.float(1))
	return func(int) butterfly {
		return func(a, b vec) (vec, vec) {
			sum := e.compute(add, a, b)
			e.subtract(a, b, one)
			e.free(b)
			return sum, a
		}
	}
}

// fetchProduct multiplies the vectors at an offset from each pointer.
func (e *emitter) fetchProduct(factors []gpr, offset int) vec {
	v := e.fetch(factors[0].at(offset))
	for _, f := range factors[1:] {
		e.update(mul, v, f.at(offset))
	}
	return v
}

// gather takes: spectrum, ahead, factors...
func (e *emitter) gather(m, count int) int {
	factors := e.pointers(2 + count)[2:]
	e.network(m, network{
		stage: e.hadamard(), readers: factors, write: e.putResult,
		read: func(offset int) vec { return e.fetchProduct(factors, offset) },
	})
	return 2 + count
}

// scatter takes: message, ahead, and a factor if times is set.
func (e *emitter) scatter(m int, times bool) int {
	words := 2
	if times {
		words++
	}
	factors := e.pointers(words)[2:]
	floor := e.fetch(clampFloor)
	e.network(m, network{
		stage: e.hadamard(), read: e.fetchResult, writers: factors,
		write: func(offset int, v vec) {
			e.update(atLeast, v, floor)
			if times {
				e.update(mul, v, factors[0].at(offset))
			}
			e.putResult(offset, v)
		},
	})
	return words
}

// mix takes: spectrum, ahead, source, soft bits, and unless first a place for a copy.
func (e *emitter) mix(m int, first bool) int {
	const source, soft, spare = 2, 3, 4
	n := network{readers: []gpr{source}, write: e.putResult}
	words := 4
	if !first {
		words++
		n.writers = []gpr{spare}
		n.write = func(offset int, v vec) {
			e.store(gpr(spare).at(offset), v)
			e.putResult(offset, v)
		}
	}
	e.pointers(words)

	floor := e.fetch(mixFloor)
	read := func(offset int) vec { return e.fetch(gpr(source).at(offset)) }
	if first {
		e.update(add, floor, freshOnes)
		read = e.maskedReader(source, m <= 2*registerBits)
	}
	n.read = func(offset int) vec {
		v := read(offset)
		if offset == 0 {
			// Only entry 0 gets the floor: later blocks of the loop add zero.
			e.update(add, v, floor)
			if m > registerBits+1 {
				e.update(xor, floor, floor)
			} else {
				e.free(floor)
			}
		}
		return v
	}
	n.stage = func(bit int) butterfly {
		t := e.fetch(gpr(soft).vector(m - 1 - bit))
		return func(a, b vec) (vec, vec) {
			old := e.alloc()
			e.unary(move, old, a)
			e.addProduct(a, t, b)
			e.addProduct(b, t, old)
			e.free(old)
			return a, b
		}
	}
	e.network(m, n)
	return words
}

// maskedReader reads zeros in the lanes of new frames. It keeps the mask in a register if one is to spare.
func (e *emitter) maskedReader(source gpr, spareRegister bool) func(int) vec {
	if spareRegister {
		keep := e.fetch(keepMask)
		return func(offset int) vec { return e.compute(and, keep, source.at(offset)) }
	}
	return func(offset int) vec {
		v := e.fetch(source.at(offset))
		e.update(and, v, keepMask)
		return v
	}
}

// transformLanes emits the three stages that cross the lanes of a vector.
func (e *emitter) transformLanes() {
	e.function("transformLanesNative", "transforms each of count runs of eight numbers.", []parameter{
		{"v", "*float32", result}, {"count", "int", counter},
	})
	e.freeAll()
	var signs [3]vec
	for bit := range signs {
		var pattern [lanes]uint32
		for i := range pattern {
			pattern[i] = uint32(i>>bit&1)<<31 | oneBits
		}
		signs[bit] = e.fetch(e.constant(pattern))
	}
	e.loop(func() {
		v := e.fetchResult(0)
		for bit, sign := range signs {
			partner := e.alloc()
			e.swapLanes(partner, v, 1<<bit)
			e.addProduct(partner, v, sign)
			e.free(v)
			v = partner
		}
		e.putResult(0, v)
		e.advance(result, vectorBytes)
	})
	e.ret()
}
