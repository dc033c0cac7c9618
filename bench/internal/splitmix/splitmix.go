// Package splitmix is the SplitMix64 generator of Steele, Lea and Flood (OOPSLA 2014). Seeding it costs
// nothing, so every frame of a simulation can have streams of its own.
package splitmix

// Stream is a generator; convert any seed to it.
type Stream uint64

// Next returns 64 uniform bits.
func (s *Stream) Next() uint64 {
	*s += 0x9e3779b97f4a7c15
	return Mix(uint64(*s))
}

// Mix is a bijection in which each bit of the result depends on every bit of x.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
