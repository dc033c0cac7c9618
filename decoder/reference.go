package decoder

import (
	"math"
	"slices"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/fft"
	"github.com/nbfer/nbfer/galois"
)

const (
	// referenceFloor is the smallest probability in a check's message; the transform's rounding hides the rest.
	referenceFloor = 1e-16
	// rescaleEvery is how many floors a product can take before it nears the end of float64's range.
	rescaleEvery = 8
)

// reference is the textbook sum-product decoder in float64, one frame at a time.
type reference struct {
	code     *code.Code
	options  Options
	q        int
	edgesOf  [][]int // the edges of each column, numbered as in code.Entries
	channel  table   // by column
	toColumn table   // by edge
	previous table   // toColumn of the last iteration, when flooding
	spectra  table   // by place in a row
	others   table   // the product of a row's other spectra
	belief   []float64
	suffix   []float64
	times    []galois.Element // multiplication by one coefficient
	syndrome []galois.Element
}

// table is a list of vectors of q numbers.
type table struct {
	q      int
	values []float64
}

func newTable(count, q int) table { return table{q, make([]float64, count*q)} }

func (t table) at(i int) []float64 { return t.values[i*t.q : (i+1)*t.q] }

func newReference(c *code.Code, options Options) *reference {
	q, edges, widest := c.Field().Size(), len(c.Entries()), 0
	for r := range c.M() {
		widest = max(widest, len(c.Row(r)))
	}
	d := &reference{
		code: c, options: options, q: q,
		edgesOf: make([][]int, c.N()),
		channel: newTable(c.N(), q), toColumn: newTable(edges, q),
		spectra: newTable(widest, q), others: newTable(widest, q),
		belief: make([]float64, q), suffix: make([]float64, q),
		times: make([]galois.Element, q), syndrome: make([]galois.Element, c.M()),
	}
	for edge, e := range c.Entries() {
		d.edgesOf[e.Col] = append(d.edgesOf[e.Col], edge)
	}
	d.previous = d.toColumn
	if options.Schedule == Flooding {
		d.previous = newTable(edges, q)
	}
	return d
}

func (d *reference) decode(f *Frame, soft []float32) {
	d.load(f, soft)
	for f.Iterations, f.Converged = 0, false; !f.Converged && f.Iterations < d.options.MaxIterations; f.Iterations++ {
		d.iterate()
		for col := range f.Word {
			f.Word[col] = mostLikely(d.believe(col, -1, d.toColumn))
		}
		f.Converged = d.meetsChecks(f.Word)
	}
	d.posteriors(f.Posteriors)
}

func (d *reference) load(f *Frame, soft []float32) {
	d.loadChannel(soft, len(f.Likelihoods) > 0)
	fill(d.toColumn.values, 1)
	clear(d.syndrome)
	copy(d.syndrome, f.Syndrome)
}

func (d *reference) iterate() {
	if d.options.Schedule == Flooding {
		copy(d.previous.values, d.toColumn.values)
	}
	firstEdge := 0
	for r, target := range d.syndrome {
		d.updateRow(d.code.Row(r), firstEdge, target)
		firstEdge += len(d.code.Row(r))
	}
}

func (d *reference) posteriors(dst []float32) {
	for col := range len(dst) / d.q {
		belief := d.believe(col, -1, d.toColumn)
		normalise(belief)
		for x, p := range belief {
			dst[col*d.q+x] = float32(p)
		}
	}
}

func (d *reference) loadChannel(soft []float32, likelihoods bool) {
	width := len(soft) / d.code.N()
	for col := range d.code.N() {
		p, values := d.channel.at(col), soft[col*width:(col+1)*width]
		if likelihoods {
			for x, likelihood := range values {
				p[x] = float64(likelihood)
			}
			if slices.Max(p) == 0 {
				fill(p, 1)
			}
			normalise(p)
			continue
		}
		p[0] = 1
		for i := range width {
			llr := float64(values[width-1-i])
			zero, one := 1/(1+math.Exp(-llr)), 1/(1+math.Exp(llr))
			for x := range 1 << i {
				p[x], p[x|1<<i] = p[x]*zero, p[x]*one
			}
		}
	}
}

// believe multiplies a column's channel by its messages on all edges but one.
func (d *reference) believe(col, except int, messages table) []float64 {
	product := d.channel.at(col)
	for i, edge := range d.edgesOf[col] {
		if edge != except {
			multiply(d.belief, product, messages.at(edge))
			product = d.belief
		}
		if i%rescaleEvery == rescaleEvery-1 {
			normalise(d.belief)
		}
	}
	return product
}

func (d *reference) updateRow(row []code.Entry, firstEdge int, target galois.Element) {
	for i, e := range row {
		spectrum, times := d.spectra.at(i), d.multiples(e.Value)
		for x, p := range d.believe(e.Col, firstEdge+i, d.previous) {
			spectrum[times[x]] = p
		}
		_ = fft.Transform64(spectrum) // q is a power of two
		scale(spectrum, 1/spectrum[0])
		if i == 0 {
			fill(d.others.at(0), 1/float64(d.q))
		} else {
			multiply(d.others.at(i), d.others.at(i-1), d.spectra.at(i-1))
		}
	}
	fill(d.suffix, 1)
	for i, e := range slices.Backward(row) {
		sum, message := d.others.at(i), d.toColumn.at(firstEdge+i)
		multiply(sum, sum, d.suffix)
		multiply(d.suffix, d.suffix, d.spectra.at(i))
		_ = fft.Transform64(sum)
		for x, product := range d.multiples(e.Value) {
			message[x] = max(sum[product^target], referenceFloor)
		}
	}
}

// multiples returns h·x for every x. Multiplication is linear over GF(2), so m products give them all.
func (d *reference) multiples(h galois.Element) []galois.Element {
	for bit := 1; bit < d.q; bit *= 2 {
		product := d.code.Field().Mul(h, galois.Element(bit))
		for x, lower := range d.times[:bit] {
			d.times[bit+x] = lower ^ product
		}
	}
	return d.times
}

func (d *reference) meetsChecks(word []galois.Element) bool {
	for r, sum := range d.syndrome {
		for _, e := range d.code.Row(r) {
			sum ^= d.code.Field().Mul(e.Value, word[e.Col])
		}
		if sum != 0 {
			return false
		}
	}
	return true
}

// mostLikely gives ties to the larger symbol, so that a frame without information does not pass for the
// all-zero codeword.
func mostLikely(belief []float64) galois.Element {
	best, greatest := 0, 0.0
	for x, p := range belief {
		if p >= greatest {
			best, greatest = x, p
		}
	}
	return galois.Element(best)
}

func multiply(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func scale(v []float64, factor float64) {
	for i := range v {
		v[i] *= factor
	}
}

func normalise(v []float64) {
	sum := 0.0
	for _, p := range v {
		sum += p
	}
	scale(v, 1/sum)
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
