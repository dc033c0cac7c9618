package stream

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/nbfer/nbfer/internal/textio"
)

// textSource reads a frame from each line or, if the first line has a single number, a number from each.
type textSource struct {
	*textio.Scanner
	name    string
	notice  func(string)
	started bool
	column  bool
}

func newTextSource(r io.Reader, name string, want shape, notice func(string)) *textSource {
	s := &textSource{Scanner: textio.NewScanner(r, name), name: name, notice: notice}
	s.KeepTitle = want.encoding == hexEncoding
	s.MaxLine = 1<<16 + 128*want.width(want.lengths[0])
	if want.content != likelihoods {
		s.MaxLine = max(s.MaxLine, 1<<24) // long enough to report a wrong format by its count
	}
	return s
}

func (s *textSource) read(r *record, want shape) error {
	if !s.Scan() {
		return s.endError(want)
	}
	if !s.started && want.content == llrs && isColumnNumbers(s.Fields()) {
		s.started = true
		s.notice(fmt.Sprintf("%s: skipped line %d, which only numbers the columns", s.name, s.Line()))
		return s.read(r, want)
	}
	r.place, r.fields, r.data = place{s.name, "line", s.Line()}, append(r.fields[:0], s.Fields()...), r.data[:0]
	bitString := want.content == bits && isBitString(r.fields)
	if !s.started {
		s.started = true
		s.column = len(r.fields) == 1 && want.encoding != hexEncoding && !bitString
		if s.Title() != "" {
			s.notice(fmt.Sprintf("%s: skipped the title %.40q", s.name, s.Title()))
		}
	}
	var err error
	switch {
	case s.column:
		return s.readColumn(r, want)
	case want.encoding == hexEncoding:
		err = r.parseHex()
	case bitString:
		r.parseBitString()
	}
	numbers := len(r.fields) + len(r.data)
	if r.symbols = want.symbolsIn(numbers); err == nil && r.symbols == 0 {
		err = want.lengthError(fmt.Sprintf("%d numbers", numbers), numbers)
	}
	if err != nil {
		return r.place.wrap(err)
	}
	return nil
}

func (s *textSource) endError(want shape) error {
	switch {
	case s.Err() != nil && !s.started:
		return fmt.Errorf("%w; for binary input, give %s", s.Err(), want.flag)
	case s.Err() == nil && !s.started && s.Title() != "":
		return s.Errorf("found no frame, only %.24q; for other formats than %s as text, give %s", s.Title(), want.content.noun(), want.flag)
	}
	return cmp.Or(s.Err(), io.EOF)
}

func (s *textSource) readColumn(r *record, want shape) error {
	r.symbols = want.lengths[0]
	r.place.unit = "frame from line"
	for width := want.width(r.symbols); ; r.fields = append(r.fields, s.Fields()...) {
		switch {
		case len(s.Fields()) != 1:
			return s.Errorf("got %d numbers, but the first line has one: want a frame on each line, or a number on each", len(s.Fields()))
		case len(r.fields) == width:
			return nil
		case !s.Scan():
			return cmp.Or(s.Err(), s.Errorf("the input ends after %d of the frame's %d %s", len(r.fields), width, want.content.noun()))
		}
	}
}

// isColumnNumbers recognises the header that pandas writes, which as LLRs would decode to all zeros.
func isColumnNumbers(fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	return len(fields) >= 8
}

// isBitString reports whether the fields are bits that are not all set apart, such as 0110 1001.
func isBitString(fields []string) bool {
	for _, field := range fields {
		if strings.Trim(field, "01") != "" {
			return false
		}
	}
	return len(fields[0]) > 1
}

func (r *record) parseBitString() {
	for _, field := range r.fields {
		for _, digit := range []byte(field) {
			r.data = append(r.data, digit-'0')
		}
	}
	r.fields, r.number = r.fields[:0], numberTypes["uint8"]
}

func (r *record) parseHex() (err error) {
	for i, field := range r.fields {
		r.fields[i] = strings.TrimPrefix(field, "0x")
	}
	digits := strings.Join(r.fields, "")
	if len(digits)%2 == 1 {
		digits += "0"
	}
	r.fields, r.number = r.fields[:0], numberTypes["uint8"]
	if r.data, err = hex.AppendDecode(r.data, []byte(digits)); err != nil {
		return fmt.Errorf("byte %d, %q, is not hexadecimal", len(r.data)+1, digits[2*len(r.data):][:2])
	}
	return nil
}
