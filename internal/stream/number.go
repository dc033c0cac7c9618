package stream

import (
	"encoding/binary"
	"math"
	"slices"
)

// numberType is a binary number, described as NumPy does.
type numberType struct {
	kind      byte // 'f', 'i' or 'u'
	size      int
	bigEndian bool
}

var numberTypes = map[string]numberType{
	"float32": {kind: 'f', size: 4}, "float64": {kind: 'f', size: 8},
	"int8": {kind: 'i', size: 1}, "int16": {kind: 'i', size: 2},
	"uint8": {kind: 'u', size: 1}, "uint16": {kind: 'u', size: 2},
}

var (
	float32Type = numberTypes["float32"]
	float64Type = numberTypes["float64"]
)

// appendValues appends the numbers in data to dst.
func (t numberType) appendValues(dst []float64, data []byte) []float64 {
	switch {
	case t == float64Type:
		for ; len(data) >= 8; data = data[8:] {
			dst = append(dst, math.Float64frombits(binary.LittleEndian.Uint64(data)))
		}
	case t.size == 1 && t.kind == 'i':
		for _, b := range data {
			dst = append(dst, float64(int8(b)))
		}
	case t.size == 1:
		for _, b := range data {
			dst = append(dst, float64(b))
		}
	default:
		for number := range slices.Chunk(data, t.size) {
			dst = append(dst, t.value(number))
		}
	}
	return dst
}

func (t numberType) value(number []byte) float64 {
	var word uint64
	for i, b := range number {
		if t.bigEndian {
			i = t.size - 1 - i
		}
		word |= uint64(b) << (8 * i)
	}
	switch spare := 64 - 8*t.size; {
	case t.kind == 'u':
		return float64(word)
	case t.kind == 'i':
		return float64(int64(word<<spare) >> spare)
	case t.size == 2:
		return halfFloat(uint16(word))
	case t.size == 4:
		return float64(math.Float32frombits(uint32(word)))
	}
	return math.Float64frombits(word)
}

func halfFloat(word uint16) float64 {
	sign, exponent, fraction := 1-2*float64(word>>15), int(word>>10&31), float64(word&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// appendFloat appends x to dst as a signed little-endian number. Integers are rounded, and saturate.
func (t numberType) appendFloat(dst []byte, x float32) []byte {
	switch t {
	case float32Type:
		return binary.LittleEndian.AppendUint32(dst, math.Float32bits(x))
	case float64Type:
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(float64(x)))
	}
	limit := float64(int(1)<<(8*t.size-1) - 1)
	return t.appendInteger(dst, uint16(int16(max(-limit, min(limit, math.Round(float64(x)))))))
}

// appendInteger appends x to dst as a little-endian integer of one or two bytes.
func (t numberType) appendInteger(dst []byte, x uint16) []byte {
	if t.size == 1 {
		return append(dst, byte(x))
	}
	return binary.LittleEndian.AppendUint16(dst, x)
}
