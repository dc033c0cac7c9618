package qcfile_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/qcfile"
)

// version1 returns a file that every later release must open. Do not change it.
func version1(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1.qc")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestVersion1(t *testing.T) {
	text := version1(t)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, variant := range map[string]string{
		"as written":      text,
		"byte-order mark": "\ufeff" + text,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16":          utf16,
		"title":           "# my code\n\n" + text,
	} {
		f, err := qcfile.Read(strings.NewReader(variant))
		if err != nil || !qcfile.Detect([]byte(variant)) {
			t.Fatalf("%s: not recognised, or %v", name, err)
		}
		// Modulo x^4+x^3+1, α^7 = 7, α^11 = 13 and α^14 = 12.
		want := []code.Entry{{Row: 4, Col: 0, Value: 12}, {Row: 4, Col: 1, Value: 2}, {Row: 4, Col: 8, Value: 7}, {Row: 4, Col: 10, Value: 13}}
		if got := f.Code.Row(4); !slices.Equal(got, want) {
			t.Errorf("%s: row 4 is %v, want %v", name, got, want)
		}
		var written bytes.Buffer
		if err := qcfile.Write(&written, f); err != nil || written.String() != text {
			t.Errorf("%s: wrote %q, %v; want the fixture again", name, &written, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"nbfer-qc 1", "16 4 2", `must start with "nbfer-qc 1"`},
		{"nbfer-qc 1", "nbfer-qc 2", "this release reads version 1"},
		{"0x19", "19", "want hexadecimal"},
		{"0x19", "0x1f", "not primitive"},
		{"lift 3\n", "", `no "lift" line`},
		{"lift 3", "lift 3\nlift 4", "line 7: lift is given twice"},
		{"lift 3", "lift 2", "H_w holds 0+2, want -1 or 0 to 1"},
		{"lift 3", "lift 999999999", "lifted by"},
		{"lift 3", "size 3", `found "size"`},
		{"2x4", "2 by 4", "want ROWSxCOLUMNS"},
		{"2x4", "3x4", "H_w has 2 rows, want 3"},
		{"2x4", "1x4", "want H_c here"},
		{"2x4", "2x5", "has 4 entries, want 5"},
		{"0 4\n", "0 12\n", "punctured position 12"},
		{"0+2", "2+2", "given twice"},
		{"-1  8", " 3  8", "entry 3 is 3 in H_c but -1 in H_w"},
		{"7 11", "7 15", "H_c holds 15, want -1 or 0 to 14"},
		{"7 11", "7 1.5", `"1.5" is not an integer`},
		{"7 11\n", "7 11\n1 2 3 4\n", "text follows"},
	} {
		_, err := qcfile.Read(strings.NewReader(strings.Replace(version1(t), c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q for %q: got %v, want %q", c.new, c.old, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(version1(f))
	f.Fuzz(func(t *testing.T, text string) {
		first, err := qcfile.Read(strings.NewReader(text))
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := qcfile.Write(&written, first); err != nil {
			t.Fatal(err)
		}
		second, err := qcfile.Read(&written)
		if err != nil || !slices.Equal(first.Code.Entries(), second.Code.Entries()) {
			t.Errorf("the code changed on the way through a file: %v", err)
		}
	})
}

func ExampleRead() {
	f, err := qcfile.Read(strings.NewReader(`nbfer-qc 1
polynomial 0x13
base 2x4
lift 5
H_w
0  1 -1  0
2 -1  3  0
H_c
0  4 -1  8
0 -1  7 11`))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(f.Code.Field(), f.Code.M(), f.Code.N())
	// Output: GF(16) 10 20
}
