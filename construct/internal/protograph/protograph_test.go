package protograph

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nbfer/nbfer/construct/cycles"
	"github.com/nbfer/nbfer/galois"
)

func randomLabels(random *rand.Rand, count, modulus int) []int {
	labels := make([]int, count)
	for i := range labels {
		labels[i] = random.IntN(modulus)
	}
	return labels
}

func TestWalksLiftToTheCycles(t *testing.T) {
	const longest = 6
	random := rand.New(rand.NewPCG(5, 6))
	field, _ := galois.New(2)
	for trial := range 60 {
		columns := make([][]int, 6)
		for col := range columns {
			columns[col] = random.Perm(4)[:2+random.IntN(2)]
		}
		g, lift := New(4, columns), 1+trial%6
		shifts, exponents := randomLabels(random, len(g.Edges), lift), randomLabels(random, len(g.Edges), 3)
		walks, ok := g.Walks(Query{Length: longest, Limit: 1 << 20, Shifts: shifts, Lift: lift})
		c, err := g.Code(field, lift, shifts, exponents)
		if !ok || err != nil {
			t.Fatal(ok, err)
		}
		var singular [longest + 1]float64
		for _, w := range walks {
			if Sum(w.Edges, exponents, 3) == 0 {
				singular[w.Len()] += float64(lift) / float64(w.Copies)
			}
		}
		for _, count := range cycles.ShortestGeneralized(c, longest-1).Counts {
			if count.Length <= 2*longest {
				singular[count.Length/2] -= float64(count.Cycles)
			}
		}
		for length, surplus := range singular {
			if math.Abs(surplus) > 1e-6 {
				t.Fatalf("trial %d: %g too many singular cycles of %d columns", trial, surplus, length)
			}
		}
	}
}

func TestRingIsInvertibleAsTheSumsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	field, _ := galois.New(4)
	g := New(4, [][]int{{0, 3}, {0, 1}, {1, 2}, {2, 3}})
	for range 300 {
		lift := 1 + random.IntN(15)
		shifts, exponents := randomLabels(random, 8, lift), randomLabels(random, 8, 15)
		c, _ := g.Code(field, lift, shifts, exponents)
		got := Sum(g.Ring, exponents, 15)*Turns(Sum(g.Ring, shifts, lift), lift)%15 != 0
		if want := c.Rank() == c.M(); got != want {
			t.Fatalf("lift %d, shifts %v, exponents %v: invertible is %v, want %v", lift, shifts, exponents, got, want)
		}
	}
	if two := New(4, [][]int{{0, 1}, {0, 1}, {2, 3}, {2, 3}}); two.Ring != nil {
		t.Errorf("two cycles passed for the ring %v", two.Ring)
	}
}
