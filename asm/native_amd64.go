//go:build !purego

package asm

import "golang.org/x/sys/cpu"

var native = func() Backend {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return AVX2
	}
	return Portable
}()
