package constituent_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nbfer/nbfer/construct/constituent"
	"github.com/nbfer/nbfer/galois"
)

// enumerate lists every word of a row's code, and returns the least weight and its count.
func enumerate(field *galois.Field, row []galois.Element) (distance int, words int64) {
	m := field.Bits()
	for word := uint(1); word < 1<<(m*len(row)); word++ {
		var sum galois.Element
		for i, h := range row {
			sum ^= field.Mul(h, galois.Element(word>>(m*i)))
		}
		switch w := bits.OnesCount(word); {
		case sum != 0:
		case distance == 0 || w < distance:
			distance, words = w, 1
		case w == distance:
			words++
		}
	}
	return distance, words
}

func TestMeasureAgainstEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		field, _ := galois.New(1 + random.IntN(8))
		row := make([]galois.Element, 1+random.IntN(16/field.Bits()))
		for i := range row {
			row[i] = field.Exp(random.IntN(field.Size()))
		}
		distance, words := enumerate(field, row)
		if got := constituent.Measure(field, row); got.Min != distance || got.Words != words {
			t.Fatalf("%v, row %v: got %+v, want %d words of weight %d", field, row, got, words, distance)
		}
	}
}

func TestBestKnownCodes(t *testing.T) {
	for _, c := range []struct {
		m, weight, distance int
		words               int64 // 0 if the least is not known
		exhaustive          bool
	}{
		{6, 4, 3, 20, true}, {4, 4, 2, 1, true}, {4, 5, 2, 5, true}, {4, 6, 2, 9, true},
		{4, 3, 3, 0, true}, {5, 6, 3, 0, true}, {6, 8, 3, 0, false}, {1, 5, 2, 10, true},
	} {
		field, _ := galois.New(c.m)
		codes, exhaustive := constituent.Best(field, c.weight, 50)
		if best := codes[0]; best.Min != c.distance || c.words != 0 && best.Words != c.words || exhaustive != c.exhaustive {
			t.Errorf("%+v: got %+v, exhaustive %v", c, best, exhaustive)
		}
		if !slices.IsSortedFunc(codes, func(a, b constituent.Code) int { return a.Compare(b.Distance) }) {
			t.Errorf("%+v: the list is not sorted", c)
		}
	}
}

func TestBestListsEachClassOnce(t *testing.T) {
	field, _ := galois.New(3)
	// The rotations of Z_7 split the C(9,3) multisets of three exponents into classes of seven.
	if codes, _ := constituent.Best(field, 3, 50); len(codes) != 84/7 {
		t.Errorf("got %d codes, want 12", len(codes))
	}
}

func ExampleBest() {
	field, _ := galois.New(6)
	codes, exhaustive := constituent.Best(field, 4, 1)
	fmt.Println(codes[0].Exponents, codes[0].Min, codes[0].Words, exhaustive)
	// Output: [0 9 22 37] 3 20 true
}
