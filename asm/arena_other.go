//go:build !linux

package asm

func adviseHugePages([]byte) {}
