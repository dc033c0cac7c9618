package format_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/nbfer/nbfer/code/format"
)

func Example() {
	const file = `4 2 8
		1 1 2 1
		3 2
		1 0  3 2  4 5
		2 3  3 4`
	c, report, err := format.Read(strings.NewReader(file), "h.txt", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, note := range report.Notes {
		fmt.Println(note)
	}
	if _, err := format.Write(os.Stdout, c, format.WriteOptions{Layout: format.COO}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// h.txt: assuming --coefficients exponent (the kn file would also read as value-1, a different code)
	// 8 4 2
	// 0 0 1
	// 0 2 4
	// 0 3 7
	// 1 1 3
	// 1 2 6
}
