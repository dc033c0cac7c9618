package asm

var native = Portable

func noiseNative(*float32, int, *noiseState) {}
