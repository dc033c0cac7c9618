package galois_test

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/nbfer/nbfer/galois"
)

// longMultiply multiplies two polynomials over GF(2) and divides by a third, as on paper.
func longMultiply(a, b, polynomial int) int {
	product := 0
	for i := range bits.Len(uint(b)) {
		product ^= b >> i & 1 * a << i
	}
	for bits.Len(uint(product)) >= bits.Len(uint(polynomial)) {
		product ^= polynomial << (bits.Len(uint(product)) - bits.Len(uint(polynomial)))
	}
	return product
}

func TestArithmeticMatchesLongMultiplication(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for m := 1; m <= galois.MaxBits; m++ {
		f, err := galois.New(m)
		if err != nil {
			t.Fatal(err)
		}
		for range 5000 {
			a, b := galois.Element(rng.IntN(f.Size())), galois.Element(rng.IntN(f.Size()))
			want := galois.Element(longMultiply(int(a), int(b), f.Polynomial()))
			if got := f.Mul(a, b); got != want {
				t.Fatalf("%v: %d·%d = %d, want %d", f, a, b, got, want)
			}
			if b != 0 && (f.Div(want, b) != a || f.Exp(f.Log(b)) != b || f.Exp(-f.Log(b)) != f.Inv(b)) {
				t.Fatalf("%v: division, logarithm or inverse of %d is wrong", f, b)
			}
			for r, row := range f.Companion(a) {
				if bits.OnesCount16(row&b)&1 != int(want>>r&1) {
					t.Fatalf("%v: row %d of Companion(%d) is wrong", f, r, a)
				}
			}
		}
		if f.Inv(0) != 0 || f.Log(0) != -1 {
			t.Errorf("%v: Inv(0) = %d, Log(0) = %d", f, f.Inv(0), f.Log(0))
		}
	}
}

func TestAcceptsExactlyThePrimitivePolynomials(t *testing.T) {
	// There are φ(2^m - 1)/m of degree m.
	for m, want := range []int{0, 1, 1, 2, 2, 6, 6, 18, 16, 48, 60, 176, 144} {
		got := 0
		for p := 1 << m; p < 2<<m; p++ {
			if _, err := galois.FromPolynomial(p); err == nil {
				got++
			} else if m > 0 && !errors.Is(err, galois.ErrNotPrimitive) {
				t.Fatalf("%#x: %v", p, err)
			}
		}
		if got != want {
			t.Errorf("degree %d: %d polynomials accepted, want %d", m, got, want)
		}
	}
}

func TestRefusesUnsupportedSizes(t *testing.T) {
	for _, m := range []int{-1, 0, 13} {
		if _, err := galois.New(m); !errors.Is(err, galois.ErrSize) {
			t.Errorf("New(%d): %v", m, err)
		}
	}
}

func Example() {
	f, _ := galois.New(6)
	fmt.Println(f, f.Exp(6), f.Mul(35, 13), f.Div(f.Mul(35, 13), 13))
	// Output: GF(64) 3 61 35
}
