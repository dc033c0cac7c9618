package stream

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"codeberg.org/sbinet/npyio/npy"
)

const (
	npyMagic        = "\x93NUMPY"
	maxNPYHeader    = 1 << 16
	maxArrayNumbers = 1 << 56
)

var errNPYHeader = errors.New("found no valid .npy header")

// npySource follows NumPy arrays of frames, which may come one after another.
type npySource struct {
	number  numberType
	symbols int
	left    int // numbers in the current array
}

func startsWithNPY(in *bufio.Reader) bool {
	// One byte first: a text frame may be shorter than the magic.
	if first, _ := in.Peek(1); len(first) == 0 || first[0] != npyMagic[0] {
		return false
	}
	start, _ := in.Peek(len(npyMagic))
	return string(start) == npyMagic
}

// describe gives r the type and length of the next frame, or returns io.EOF.
func (s *npySource) describe(r *record, in *bufio.Reader, want shape) error {
	for s.left == 0 {
		if _, err := in.Peek(1); err != nil {
			return err
		}
		header, err := readNPYHeader(in)
		if err != nil {
			return err
		}
		if s.number, err = parseDtype(header.Descr.Type, want); err != nil {
			return err
		}
		if err := s.setShape(header.Descr.Shape, header.Descr.Fortran, want); err != nil {
			return err
		}
	}
	width := want.width(s.symbols)
	if s.left < width {
		return fmt.Errorf("the array ends after %d of the frame's %d %s", s.left, width, want.content.noun())
	}
	s.left -= width
	r.number, r.symbols = s.number, s.symbols
	return nil
}

// readNPYHeader shields package npy, which trusts a header's length and panics on a damaged one.
func readNPYHeader(in *bufio.Reader) (header npy.Header, err error) {
	const version, length = len(npyMagic), len(npyMagic) + 2
	start, _ := in.Peek(length + 4)
	if len(start) < length+4 || !bytes.HasPrefix(start, []byte(npyMagic)) {
		return header, errNPYHeader
	}
	size := length + 2 + int(binary.LittleEndian.Uint16(start[length:]))
	if start[version] > 1 {
		size = length + 4 + int(min(binary.LittleEndian.Uint32(start[length:]), maxNPYHeader))
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(in, data); err != nil || size > maxNPYHeader {
		return header, errNPYHeader
	}
	data[version] = min(data[version], 2) // version 3 differs only in allowing UTF-8
	defer func() {
		if recover() != nil {
			err = errNPYHeader
		}
	}()
	r, err := npy.NewReader(bytes.NewReader(data))
	if err != nil {
		return header, errNPYHeader
	}
	return r.Header, nil
}

var dtypePattern = regexp.MustCompile(`^'?([<>|=])(b1|[iu][1248]|f[248])'?$`)

func parseDtype(dtype string, want shape) (numberType, error) {
	match := dtypePattern.FindStringSubmatch(dtype)
	if match == nil {
		return numberType{}, fmt.Errorf("the array's dtype is %.40s, want real numbers", dtype)
	}
	t := numberType{kind: match[2][0], size: int(match[2][1] - '0'), bigEndian: match[1] == ">"}
	if t.kind == 'b' {
		t.kind = 'u'
	}
	if t.kind == 'u' && want.content == llrs {
		return t, fmt.Errorf("the array's dtype, %s, has no sign and cannot hold LLRs; give %s soft, bits, symbols or packed", dtype, want.flag)
	}
	return t, nil
}

// setShape takes the last axes for a frame, or cuts a vector into frames.
func (s *npySource) setShape(axes []int, fortran bool, want shape) error {
	numbers, longAxes := 1, 0
	s.symbols = 0
	for _, length := range slices.Backward(axes) {
		if length < 0 || length > maxArrayNumbers/max(numbers, 1) {
			return errNPYHeader
		}
		if numbers *= length; s.symbols == 0 {
			s.symbols = want.symbolsIn(numbers)
		}
		if length > 1 {
			longAxes++
		}
	}
	switch {
	case s.symbols == 0 && longAxes > 1:
		return want.lengthError(fmt.Sprintf("an array of shape %v, whose rows should be frames", axes), axes[len(axes)-1])
	case fortran && longAxes > 1:
		return errors.New("the array is in Fortran order, so its frames are interleaved; save numpy.ascontiguousarray of it")
	case s.symbols == 0:
		s.symbols = want.lengths[0]
	}
	s.left = numbers
	return nil
}
