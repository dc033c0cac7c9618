package textio

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func readInts(s *Scanner) (rows [][]int, err error) {
	for s.Scan() {
		row, err := s.AppendInts(nil)
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, s.Err()
}

func TestSpellings(t *testing.T) {
	const plain = "1 -2 30\n4 5\n"
	for name, text := range map[string]string{
		"plain":               plain,
		"byte-order mark":     "\ufeff" + plain,
		"UTF-16LE":            utf16(plain, unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":            utf16(plain, unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no mark":   utf16(plain, unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no mark":   utf16(plain, unicode.BigEndian, unicode.IgnoreBOM),
		"gzip":                gzipped(plain),
		"gzipped UTF-16":      gzipped(utf16(plain, unicode.LittleEndian, unicode.UseBOM)),
		"CRLF":                "1 -2 30\r\n4 5\r\n\x1a",
		"CR":                  "1 -2 30\r4 5\r",
		"no final newline":    "1 -2 30\n4 5",
		"spreadsheet":         "\"1\",-2,30\n,,\n4;5;\n",
		"brackets":            "[[1\t-2\u00a030]\n [4, 5]]\n",
		"comments":            "# a\n\n1 -2 30 % b\n// c\n4 5#6\n",
		"title in Latin-1":    "\nMatrice cr\xe9\xe9e en 2020\n" + plain,
		"MATLAB":              "   1.0000000e+00  -2.0000000e+00   3.0000000e+01\n 4.0 +5\n",
		"typeset and Fortran": "1 \u22122 3.0D+01\n04 5.\n",
	} {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			if rows, err := readInts(NewScanner(r, "f")); err != nil || fmt.Sprint(rows) != "[[1 -2 30] [4 5]]" {
				t.Errorf("%s: got %v, %v", name, rows, err)
			}
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	packed := gzipped("1 2\n3 4")
	for text, want := range map[string]string{
		"1\r\n\r\n# c\r2 x":               `f: line 4: "x" is not a number`,
		"1 2 x 4":                         `f: line 1: "x" is not a number`,
		"title\nagain\n":                  `f: line 2: "again" is not a number`,
		"1\n1.5":                          `f: line 2: "1.5" is not an integer`,
		"1\nNaN":                          `f: line 2: "NaN" is not an integer`,
		"1\n1_0":                          `f: line 2: "1_0" is not a number`,
		"99999999999999999999":            `f: line 1: "99999999999999999999" is too large`,
		"1\n23\x004":                      "f: line 2: found a zero byte",
		"1\n" + strings.Repeat("1 ", 999): "f: line 2: the line is longer than the limit of 100 bytes",
		packed[:len(packed)-3]:            "f: line 2: the gzip data is damaged or cut short",
		packed[:5]:                        "f: the gzip data is damaged or cut short",
	} {
		s := NewScanner(strings.NewReader(text), "f")
		s.MaxLine = 100
		if _, err := readInts(s); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}

// A read past the line's end fails here, where on a pipe it would wait.
func TestLineIsDeliveredOnArrival(t *testing.T) {
	for _, text := range []string{"7\n", "7\r", "\ufeff7\r\n", utf16("7\n", unicode.LittleEndian, unicode.UseBOM)} {
		var waited bool
		s := NewScanner(io.MultiReader(strings.NewReader(text), readerFunc(func([]byte) (int, error) {
			waited = true
			return 0, errors.New("would block")
		})), "f")
		if !s.Scan() || fmt.Sprint(s.Fields()) != "[7]" || waited {
			t.Errorf("%q: fields %q, waited %v", text, s.Fields(), waited)
		}
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestTitle(t *testing.T) {
	s := NewScanner(strings.NewReader("my frames\n1e999 -Inf .5\n"), "f")
	s.Scan()
	var got []float64
	for _, field := range s.Fields() {
		x, err := Float(field)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, x)
	}
	if s.Title() != "my frames" || fmt.Sprint(got) != fmt.Sprint([]float64{math.Inf(1), math.Inf(-1), 0.5}) {
		t.Errorf("got %v under the title %q", got, s.Title())
	}
	s = NewScanner(strings.NewReader("my frames\n"), "f")
	if s.KeepTitle = true; !s.Scan() || s.Text() != "my frames" {
		t.Errorf("with KeepTitle the first line is %q", s.Text())
	}
}

func FuzzScanner(f *testing.F) {
	f.Add("title\r\n1, 2 # c\n")
	f.Add(utf16("1 2\n3", unicode.BigEndian, unicode.UseBOM))
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := readInts(NewScanner(strings.NewReader(text), "f"))
		pieces, errPieces := readInts(NewScanner(iotest.OneByteReader(strings.NewReader(text)), "f"))
		if fmt.Sprint(whole, err) != fmt.Sprint(pieces, errPieces) {
			t.Errorf("read whole: %v, %v; a byte at a time: %v, %v", whole, err, pieces, errPieces)
		}
	})
}

func TestSpreadsheetErrorsAreNoComments(t *testing.T) {
	for _, cell := range []string{"#DIV/0!", "#N/A", "#NAME?", "#VALUE!", "1.#INF00"} {
		if rows, err := readInts(NewScanner(strings.NewReader("1,2\n"+cell+",4\n5,6\n"), "f")); err == nil || !strings.Contains(err.Error(), cell) {
			t.Errorf("%s: got %v, %v", cell, rows, err)
		}
	}
}
