package channel

import (
	"math"
	"slices"

	"github.com/nbfer/nbfer/asm"
	"github.com/nbfer/nbfer/bench/internal/splitmix"
	"github.com/nbfer/nbfer/galois"
)

// minLikelihood stands for anything smaller, which would be subnormal or zero as a float32.
const minLikelihood = 1e-30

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
	product         []float64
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
			levels[place^place>>1] = float64(len(levels)-1-2*place) / math.Sqrt(energy*n0)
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
	c.product = make([]float64, 1<<frame.Bits)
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

// distance is minus the log-likelihood of a label at a sample, up to a constant.
func (c *qam) distance(sample, label int) float64 {
	d := c.received[sample] - float64(c.gains[sample]*c.rail(sample).levels[label])
	return float64(d * d)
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
	var weights [16]float64
	sample, unread := -1, 0 // unread counts the low bits of the sample's label that later symbols own
	for ; len(likelihoods) > 0; likelihoods = likelihoods[len(c.product):] {
		c.product[0] = 1
		for known := 0; known < c.frame.Bits; {
			if unread == 0 {
				sample++
				unread = c.rail(sample).bits
				c.weigh(weights[:1<<unread], sample)
			}
			take := min(unread, c.frame.Bits-known)
			unread -= take
			var marginal [16]float64
			for label, weight := range weights[:len(c.rail(sample).levels)] {
				marginal[label>>unread&(1<<take-1)] += weight
			}
			for high := 1<<known - 1; high >= 0; high-- {
				factor, row := c.product[high], c.product[high<<take:][:1<<take]
				for low := range row {
					row[low] = factor * marginal[low&15]
				}
			}
			known += take
		}
		for value, p := range c.product {
			if p < minLikelihood {
				p = minLikelihood
			}
			likelihoods[value] = float32(p)
		}
	}
}

// weigh writes the likelihood of each label at a sample, scaled so that the largest is 1.
func (c *qam) weigh(weights []float64, sample int) {
	for label := range weights {
		weights[label] = c.distance(sample, label)
	}
	nearest := slices.Min(weights)
	for label, distance := range weights {
		weights[label] = math.Exp(max(nearest-distance, -80))
	}
}

func (c *qam) prefers(rival, sent []galois.Element, seed uint64) (bool, error) {
	c.receive(sent, seed)
	total := func(word []galois.Element) (sum float64) {
		c.modulate(word, seed)
		for s, label := range c.labels {
			sum += c.distance(s, int(label))
		}
		return sum
	}
	return total(rival) < total(sent), nil
}
