package main

import (
	"fmt"
	"math"
	"slices"
)

// emitter adds register allocation, constants and loops to a target.
type emitter struct {
	target
	busy      [vectorCount]bool
	labels    int
	kernels   []string // by opcode
	constants [][lanes]uint32
}

func (e *emitter) alloc() vec {
	v := slices.Index(e.busy[:], false)
	if v < 0 {
		panic("out of vector registers")
	}
	e.busy[v] = true
	return vec(v)
}

func (e *emitter) free(vs ...vec) {
	for _, v := range vs {
		e.busy[v] = false
	}
}

// available counts the free registers.
func (e *emitter) available() (count int) {
	for _, busy := range e.busy {
		if !busy {
			count++
		}
	}
	return count
}

func (e *emitter) freeAll() { e.busy, e.labels = [vectorCount]bool{}, 0 }

// fetch loads a new register.
func (e *emitter) fetch(src mem) vec {
	v := e.alloc()
	e.load(v, src)
	return v
}

// put stores a register and frees it.
func (e *emitter) put(dst mem, v vec) {
	e.store(dst, v)
	e.free(v)
}

// compute returns a op b in a new register.
func (e *emitter) compute(op binary, a vec, b operand) vec {
	v := e.alloc()
	e.binary(op, v, a, b)
	return v
}

// update sets a to a op b.
func (e *emitter) update(op binary, a vec, b operand) { e.binary(op, a, a, b) }

func (e *emitter) shifted(op shift, src vec, bits int) vec {
	v := e.alloc()
	e.shift(op, v, src, bits)
	return v
}

func (e *emitter) zero() vec {
	v := e.alloc()
	e.update(xor, v, v)
	return v
}

func (e *emitter) constant(value [lanes]uint32) mem {
	if !slices.Contains(e.constants, value) {
		e.constants = append(e.constants, value)
	}
	return data.at(constantsOffset + vectorBytes*slices.Index(e.constants, value))
}

func (e *emitter) integer(x uint32) mem {
	return e.constant([lanes]uint32{x, x, x, x, x, x, x, x})
}

func (e *emitter) float(x float32) mem { return e.integer(math.Float32bits(x)) }

// loop runs body as often as counter says, which is at least once.
func (e *emitter) loop(body func()) {
	e.labels++
	name := fmt.Sprint("loop", e.labels)
	e.label(name)
	body()
	e.repeat(name)
}

// sweep runs body count times, advancing the pointers by step bytes after each, unless count is 1.
func (e *emitter) sweep(count, step int, pointers []gpr, body func()) {
	if count == 1 {
		body()
		return
	}
	e.set(counter, count)
	e.loop(func() {
		body()
		e.advanceAll(pointers, step)
	})
}

func (e *emitter) advanceAll(pointers []gpr, bytes int) {
	for _, p := range pointers {
		e.advance(p, bytes)
	}
}

// registers returns the n general registers from first on.
func registers(first gpr, n int) []gpr {
	list := make([]gpr, n)
	for i := range list {
		list[i] = first + gpr(i)
	}
	return list
}
