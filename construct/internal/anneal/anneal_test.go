package anneal

import (
	"math"
	"testing"
)

func TestExpAndLog(t *testing.T) {
	for x := -300.0; x < 300; x += 0.37 {
		if got, want := Exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-12 {
			t.Fatalf("Exp(%g) = %g, want %g", x, got, want)
		}
		if got := Log(math.Exp(x)); math.Abs(got-x) > 1e-12 {
			t.Fatalf("Log(e^%g) = %g", x, got)
		}
	}
}

func TestAllowanceIsMetropolis(t *testing.T) {
	const draws, temperature, rise = 100_000, 2.0, 3.0
	random, accepted := Job{Seed: 1}.Random(0), 0.0
	for range draws {
		if rise <= Allowance(random, temperature) {
			accepted++
		}
	}
	if got, want := accepted/draws, math.Exp(-rise/temperature); math.Abs(got-want) > 0.005 {
		t.Errorf("accepted %g of the rises, want %g", got, want)
	}
}
