package asm

import "time"

// Peak measures, for a few milliseconds, how many float32 multiply-adds a second one core does when its
// vector units do nothing else. It returns 0 on a machine or build without a vector back end.
func Peak() float64 {
	const rounds, perRound, trials = 1 << 14, 14 * lanes, 64
	if native == Portable {
		return 0
	}
	start := time.Now()
	for range trials {
		peakNative(rounds)
	}
	return trials * rounds * perRound / max(time.Since(start), 1).Seconds()
}
