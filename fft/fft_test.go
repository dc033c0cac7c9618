package fft_test

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/nbfer/nbfer/fft"
)

func testTransform[T float32 | float64](t *testing.T, transform func([]T) error) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n <= 512; n *= 2 {
		v, want := make([]T, n), make([]T, n)
		for x := range v {
			v[x] = T(random.IntN(200) - 100)
			for k := range want {
				want[k] += v[x] * T(1-2*(bits.OnesCount(uint(k&x))%2))
			}
		}
		if err := transform(v); err != nil || fmt.Sprint(v) != fmt.Sprint(want) {
			t.Fatalf("length %d: got %v (%v), want %v", n, v, err, want)
		}
	}
	for _, n := range []int{0, 3, 12} {
		if err := transform(make([]T, n)); !errors.Is(err, fft.ErrSize) {
			t.Errorf("length %d: got %v", n, err)
		}
	}
}

func TestTransform32(t *testing.T) { testTransform(t, fft.Transform32) }

func TestTransform64(t *testing.T) { testTransform(t, fft.Transform64) }

func Example() {
	v := []float32{1, 2, 3, 4}
	if err := fft.Transform32(v); err == nil {
		fmt.Println(v)
	}
	// Output: [10 -2 -4 0]
}
