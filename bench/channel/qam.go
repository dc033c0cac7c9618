package channel

import (
	"math"
	"slices"

	"github.com/nbfer/nbfer/asm"
	"github.com/nbfer/nbfer/bench/internal/splitmix"
	"github.com/nbfer/nbfer/galois"
)

// minFactor stands for any smaller likelihood, so that no product of two is a subnormal float32.
// Noise would have to pass 9 sigma to put the level that was sent down there.
const minFactor = 1e-18

// qam is any constellation, with or without fading. A rectangular Gray constellation is two independent
// amplitude modulations, so it is handled as a row of real samples: in phase, quadrature, in phase, ...
// The frame's bits fill the samples in order, and random bits fill up the last point.
type qam struct {
	backend asm.Backend
	frame   Frame
	rails   []rail // one for BPSK, else in phase and quadrature
	fading  bool

	// Per sample of the last frame, in units of sqrt(N0): the fade and what was received.
	gains, received []float64
	normals         []float32
	labels          []uint8

	spacing, falloff float64 // the last that weigh computed
}

// rail is one real dimension of a constellation.
type rail struct {
	bits   int
	levels []float64 // by label, in units of sqrt(N0)
}

func newQAM(bits int, fading bool, n0 float64, frame Frame, backend asm.Backend) *qam {
	c := &qam{backend: backend, frame: frame, fading: fading, rails: []rail{{bits: (bits + 1) / 2}}}
	if bits > 1 {
		c.rails = append(c.rails, rail{bits: bits / 2})
	}
	var energy float64 // of levels at the odd integers
	for _, r := range c.rails {
		energy += float64(int(1)<<(2*r.bits)-1) / 3
	}
	for i, r := range c.rails {
		levels := make([]float64, 1<<r.bits)
		for place := range levels {
			levels[gray(place)] = float64(len(levels)-1-2*place) / math.Sqrt(energy*n0)
		}
		c.rails[i].levels = levels
	}
	points := (frame.Symbols*frame.Bits + bits - 1) / bits
	samples := points * len(c.rails)
	c.gains, c.received, c.labels = slices.Repeat([]float64{1}, samples), make([]float64, samples), make([]uint8, samples)
	c.normals = make([]float32, samples)
	if fading {
		c.normals = make([]float32, samples+2*points)
	}
	return c
}

func (c *qam) independentBits() bool { return c.rails[0].bits == 1 }

func (c *qam) rail(sample int) *rail { return &c.rails[sample&(len(c.rails)-1)] }

// modulate sets the label of each sample.
func (c *qam) modulate(symbols []galois.Element, seed uint64) {
	padding := splitmix.Stream(^seed)
	var queue uint64
	queued := 0
	for s := range c.labels {
		bits := c.rail(s).bits
		for ; queued < bits; queued += c.frame.Bits {
			var next uint64
			if len(symbols) > 0 {
				next, symbols = uint64(symbols[0]), symbols[1:]
			} else {
				next = padding.Next()
			}
			queue = queue<<c.frame.Bits | next&(1<<c.frame.Bits-1)
		}
		queued -= bits
		c.labels[s] = uint8(queue >> queued & (1<<bits - 1))
	}
}

// receive sets the gain and the received value of each sample. Here and below, conversions around
// products keep the compiler from fusing them, which would round differently on arm64.
func (c *qam) receive(symbols []galois.Element, seed uint64) {
	c.modulate(symbols, seed)
	c.backend.Gaussian(c.normals, seed)
	fades := c.normals[len(c.labels):]
	for s, label := range c.labels {
		if c.fading {
			point := s >> (len(c.rails) - 1)
			re, im := float64(fades[2*point]), float64(fades[2*point+1])
			c.gains[s] = math.Sqrt((float64(re*re) + float64(im*im)) / 2)
		}
		c.received[s] = float64(c.gains[s]*c.rail(s).levels[label]) + float64(float64(c.normals[s])*(1/math.Sqrt2))
	}
}

func (c *qam) transmit(soft []float32, symbols []galois.Element, seed uint64) error {
	c.receive(symbols, seed)
	if !c.independentBits() {
		c.demodulate(soft)
		return nil
	}
	for s := range soft {
		soft[s] = float32(4 * c.gains[s] * c.rails[0].levels[0] * c.received[s])
	}
	return nil
}

// demodulate writes each symbol's likelihoods: the product over the samples that carry its bits, each
// summed over the bits that belong to other symbols.
func (c *qam) demodulate(likelihoods []float32) {
	var weights, marginal [16]float32
	sample, bits := -1, 0
	unread := 0 // the low bits of the sample's label, which later symbols own
	for q := 1 << c.frame.Bits; len(likelihoods) > 0; likelihoods = likelihoods[q:] {
		likelihoods[0] = 1
		for known := 0; known < c.frame.Bits; {
			if unread == 0 {
				sample++
				bits = c.rail(sample).bits
				unread = bits
				c.weigh(weights[:1<<bits], sample)
			}
			take := min(unread, c.frame.Bits-known)
			unread -= take
			factors := weights[:1<<take]
			if take < bits {
				factors = marginal[:1<<take]
				clear(factors)
				for label, weight := range weights[:1<<bits] {
					factors[label>>unread&(len(factors)-1)] += weight
				}
			}
			expand(likelihoods, 1<<known, factors)
			known += take
		}
	}
}

// expand replaces the first n values of product by their Kronecker product with factors.
func expand(product []float32, n int, factors []float32) {
	for high := n - 1; high >= 0; high-- {
		scale, row := product[high], product[high*len(factors):][:len(factors)]
		if scale < minFactor {
			scale = minFactor
		}
		for low, factor := range factors {
			row[low] = scale * factor
		}
	}
}

// weigh writes the likelihood of each label at a sample, scaled so that the largest is 1. Outwards from
// the nearest level, the ratio of neighbours' likelihoods falls by a constant factor, so three exponentials
// serve any number of levels.
func (c *qam) weigh(weights []float32, sample int) {
	last := len(weights) - 1
	top := float64(c.gains[sample] * c.rail(sample).levels[0])
	spacing := 2 * top / float64(last)
	nearest := 0
	if place := (top - c.received[sample]) / spacing; place > 0 {
		nearest = int(min(place+0.5, float64(last)))
	}
	offset := c.received[sample] - top + float64(float64(nearest)*spacing)
	decay := func(exponent float64) float64 { return math.Exp(max(-exponent, -100)) }
	if spacing != c.spacing {
		c.spacing, c.falloff = spacing, decay(2*spacing*spacing)
	}
	weights[gray(nearest)] = 1
	for _, step := range [2]int{-1, 1} {
		weight, ratio := 1.0, decay(spacing*(spacing+float64(float64(2*step)*offset)))
		for place := nearest + step; place >= 0 && place <= last; place += step {
			if weight, ratio = weight*ratio, ratio*c.falloff; weight < minFactor {
				weight, ratio = minFactor, 0
			}
			weights[gray(place)] = float32(weight)
		}
	}
}

// gray returns the label of a rail's level, counted from the highest.
func gray(place int) int { return place ^ place>>1 }

func (c *qam) prefers(rival, sent []galois.Element, seed uint64) (bool, error) {
	c.receive(sent, seed)
	distance := func(word []galois.Element) (sum float64) {
		c.modulate(word, seed)
		for s, label := range c.labels {
			d := c.received[s] - float64(c.gains[s]*c.rail(s).levels[label])
			sum += float64(d * d)
		}
		return sum
	}
	return distance(rival) < distance(sent), nil
}
