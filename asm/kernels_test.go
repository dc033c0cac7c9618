package asm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nbfer/nbfer/galois"
)

// bed is an arena of random messages on which to run a few instructions.
type bed struct {
	*assembler
	random *rand.Rand
	free   []address // messages, in random order
}

const bedMessages = 24

func newBed(m int, seed uint64) *bed {
	field, _ := galois.New(m)
	b := &bed{random: rand.New(rand.NewPCG(seed, uint64(m)))}
	b.assembler = newAssembler(field, layout{q: field.Size(), m: m})
	// The first and the last message lie against the guard pages, so they are used most.
	for _, i := range b.random.Perm(bedMessages - 2) {
		b.free = append(b.free, b.nth(0, 1+i))
	}
	b.free = slices.Insert(b.free, int(seed%5), b.nth(0, int(seed%2)*(bedMessages-1)))
	return b
}

func (b *bed) take() address {
	message := b.free[0]
	b.free = b.free[1:]
	return message
}

func (b *bed) several(n int) (list []address) {
	for range n {
		list = append(list, b.take())
	}
	return list
}

// last returns the last n vectors of a message.
func (b *bed) last(n int) address { return b.take() + address((b.q-n)*vectorBytes) }

func (b *bed) edges(n int) (list []edge) {
	for _, message := range b.several(n) {
		list = append(list, edge{spectrum: message, coefficient: galois.Element(1 + b.random.IntN(b.q-1))})
	}
	return list
}

// instruction is a case for TestKernelsMatchPortable. Probabilities are positive, and spectra need not be.
type instruction struct {
	name   string
	signed bool
	write  func(*bed)
}

func instructions() []instruction {
	list := []instruction{
		{"mixFirst", true, func(b *bed) { b.mixFirst(b.take(), b.last(b.m)) }},
		{"mixLast", true, func(b *bed) { b.mixLast(b.take(), b.take(), b.last(b.m)) }},
		{"decideBits", true, func(b *bed) { b.emit(opDecideBits, b.m, b.last(1), b.take(), b.take()) }},
		{"expand", true, func(b *bed) { b.expand(b.take(), b.last(b.m)) }},
		{"scatter", true, func(b *bed) { b.scatter(b.take()) }},
		{"scatterTimes", false, func(b *bed) { b.transform(opScatterTimes, b.take(), b.take()) }},
		{"reset", false, func(b *bed) { b.reset(b.take(), b.take()) }},
		{"product", false, func(b *bed) { b.product(b.take(), b.take(), b.take()) }},
	}
	for n := 1; n <= mostFactors; n++ {
		list = append(list,
			instruction{fmt.Sprint("gather", n), false, func(b *bed) { b.gather(b.take(), b.several(n)...) }},
			instruction{fmt.Sprint("decide", n), false, func(b *bed) { b.decide(b.last(1), b.take(), b.several(n)...) }})
	}
	for n := 1; n <= widestCheck-2; n++ {
		list = append(list, instruction{fmt.Sprint("fold", n), true, func(b *bed) { b.emit(opFold, n); b.appendEdges(b.edges(2 + n)...) }})
	}
	for n := 1; n <= widestCheck; n++ {
		list = append(list,
			instruction{fmt.Sprint("check", n), true, func(b *bed) { b.check(b.edges(n)) }},
			instruction{fmt.Sprint("checkAside", n), true, func(b *bed) {
				edges := b.edges(n)
				for i := range edges {
					edges[i].answer = b.take()
				}
				b.updateRow(edges) // which copies for the edges that cannot be moved
			}})
	}
	return list
}

func (b *bed) randomState() *kernelState {
	s := &kernelState{pairs: uint32(b.q / 2)}
	for lane := range lanes {
		s.keep[lane], s.symbolMask[lane] = math.MaxUint32, uint32(b.q-1)
		s.mixFloor[lane], s.clampFloor[lane] = b.random.Float32(), b.random.Float32()
		if b.random.IntN(3) == 0 {
			s.keep[lane], s.fresh[lane] = 0, 1
		}
	}
	return s
}

func (s *kernelState) lane(i int) *kernelState {
	one := &kernelState{pairs: s.pairs}
	one.keep[0], one.fresh[0], one.mixFloor[0], one.clampFloor[0] = s.keep[i], s.fresh[i], s.mixFloor[i], s.clampFloor[i]
	return one
}

func laneOf(arena []float32, lane int) []float32 {
	one := make([]float32, len(arena)/lanes)
	for i := range one {
		one[i] = arena[i*lanes+lane]
	}
	return one
}

// Every bit of the arena must agree, so a stray write shows as well as a wrong result. The parity kernel
// needs its tables, and is held against portable Go in TestPropagatorsAgree.
func TestKernelsMatchPortable(t *testing.T) {
	if native == Portable {
		t.Skip("no assembly in this build")
	}
	for _, in := range instructions() {
		t.Run(in.name, func(t *testing.T) {
			for m := 1; m <= MaxBits; m++ {
				for seed := range uint64(10) {
					compareKernel(t, in, newBed(m, seed), seed%2 == 1)
				}
			}
		})
	}
}

func compareKernel(t *testing.T, in instruction, b *bed, atEnd bool) {
	in.write(b)
	b.finish()
	program, arena := guarded[uint32](t, len(b.words), true), guarded[float32](t, bedMessages*b.q*lanes, atEnd)
	copy(program, b.words)
	for i := range arena {
		if arena[i] = 0.01 + 0.98*b.random.Float32(); in.signed && b.random.IntN(2) == 0 {
			arena[i] = -arena[i]
		}
	}
	before, state := slices.Clone(arena), b.randomState()
	runNative(&program[0], &arena[0], state)
	for lane := range lanes {
		want := portable{b.field, b.q, laneOf(before, lane), state.lane(lane)}
		want.run(program)
		for i, got := range laneOf(arena, lane) {
			if !sameBits(got, want.arena[i]) {
				t.Fatalf("%v, lane %d, message %d, entry %d: got %x, want %x", b.field, lane, i/b.q, i%b.q, got, want.arena[i])
			}
		}
		if state.strain[lane] != want.state.strain[0] {
			t.Fatalf("%v, lane %d: strain %#x, want %#x", b.field, lane, state.strain[lane], want.state.strain[0])
		}
	}
}

func TestKernelsRestoreSubnormals(t *testing.T) {
	if err := Auto.Transform(make([]float32, 64)); err != nil {
		t.Fatal(err)
	}
	tiny := []float32{0x1p-126}
	if tiny[0]/4 == 0 {
		t.Error("subnormals are still flushed after a kernel")
	}
}
