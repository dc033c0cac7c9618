//go:build !race

package asm

func raceRead([]float32) {}

func raceWrite([]float32) {}
