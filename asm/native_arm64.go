//go:build !purego

package asm

// Go requires NEON of every arm64 CPU.
var native = NEON
