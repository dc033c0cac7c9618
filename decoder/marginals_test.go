package decoder_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/decoder"
	"github.com/nbfer/nbfer/galois"
)

// tree is a cycle-free code whose last row is empty. No word meets a syndrome that is not zero there, so
// the decoder can be kept going until its messages have crossed the whole graph.
func tree(random *rand.Rand, m int, rows [][]int) *code.Code {
	field, cols := must(galois.New(m)), 0
	var entries []code.Entry
	for r, row := range rows {
		for _, col := range row {
			entries = append(entries, code.Entry{Row: r, Col: col, Value: galois.Element(1 + random.IntN(field.Size()-1))})
			cols = max(cols, col+1)
		}
	}
	return must(code.New(field, len(rows)+1, cols, entries))
}

// marginals sums over every word that meets the rows which have entries.
func marginals(c *code.Code, likelihoods []float32, syndrome []galois.Element) []float64 {
	q := c.Field().Size()
	sums, word, total := make([]float64, c.N()*q), make([]galois.Element, c.N()), 0.0
	var extend func(col int, weight float64)
	extend = func(col int, weight float64) {
		if col == c.N() {
			for j, x := range word {
				sums[j*q+int(x)] += weight
			}
			total += weight
			return
		}
		for x := range q {
			word[col] = galois.Element(x)
			if !slices.ContainsFunc(c.Col(col), func(e code.Entry) bool { return breaks(c, e, word, syndrome) }) {
				extend(col+1, weight*float64(likelihoods[col*q+x]))
			}
		}
	}
	extend(0, 1)
	for i := range sums {
		sums[i] /= total
	}
	return sums
}

// breaks reports whether e completes a row that word does not meet.
func breaks(c *code.Code, e code.Entry, word, syndrome []galois.Element) bool {
	row, sum := c.Row(e.Row), syndrome[e.Row]
	for _, term := range row {
		sum ^= c.Field().Mul(term.Value, word[term.Col])
	}
	return e == row[len(row)-1] && sum != 0
}

func TestTreePosteriorsAreExactMarginals(t *testing.T) {
	star := [][]int{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}, {0, 6, 7}, {1, 8}, {1, 9}, {2, 10}, {2, 11}, {2, 12}, {3, 14}}
	shapes := []struct {
		m    int
		rows [][]int
	}{
		{1, [][]int{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, {9, 10, 11}, {11, 12, 13}, {9, 14}}},
		{2, star}, // columns of degree 6, 3, 4, 2, 1 and 0
		{3, star},
		{4, [][]int{{0, 1, 2}, {2, 3, 4}, {4, 5}, {2, 6}}},
		{5, [][]int{{0, 1, 2}, {2, 3}, {3, 4}}},
		{6, [][]int{{0, 1, 2}, {2, 3}}},
		{7, [][]int{{0, 1}, {1, 2}, {1, 3}}},
		{8, [][]int{{0, 1}, {1, 2}}},
		{10, [][]int{{0, 1}}},
	}
	eachDecoder(t, func(t *testing.T, options decoder.Options) {
		random := rand.New(rand.NewPCG(3, 3))
		options.MaxIterations = 8
		for _, shape := range shapes {
			c := tree(random, shape.m, shape.rows)
			llrs := make([]float32, c.N()*shape.m)
			for i := range llrs {
				llrs[i] = float32(random.NormFloat64())
			}
			likelihoods, syndrome := likelihoodsOf(llrs, shape.m), randomSymbols(random, c, c.M())
			syndrome[c.M()-1] = 1
			want := marginals(c, likelihoods, syndrome)

			frames := []decoder.Frame{
				{LLRs: llrs, Syndrome: syndrome, Posteriors: make([]float32, len(want))},
				{Likelihoods: likelihoods, Syndrome: syndrome, Posteriors: make([]float32, len(want))},
				{LLRs: llrs, Syndrome: syndrome},
			}
			check(t, must(decoder.New(c, options)).DecodeBatch(frames))
			for kind, f := range frames {
				for i, got := range f.Posteriors {
					if math.Abs(float64(got)-want[i]) > 1e-4 {
						t.Fatalf("%v, frame %d: posterior %d is %v, want %v", c.Field(), kind, i, got, want[i])
					}
				}
				for col, x := range f.Word {
					if marginal := want[col<<shape.m:][:1<<shape.m]; !isBestGuess(marginal, int(x)) {
						t.Fatalf("%v, frame %d: column %d is decided as %d from %v", c.Field(), kind, col, x, marginal)
					}
				}
			}
		}
	})
}

// isBestGuess reports whether x is the likeliest symbol, or is made of the likeliest bits.
func isBestGuess(marginal []float64, x int) bool {
	bitwise := true
	for bit := 1; bit < len(marginal); bit *= 2 {
		agreeing := 0.0
		for y, p := range marginal {
			if y&bit == x&bit {
				agreeing += p
			}
		}
		bitwise = bitwise && agreeing >= 0.5
	}
	return bitwise || marginal[x] == slices.Max(marginal)
}
