package builtin

import (
	"embed"
	"fmt"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/qcfile"
)

// paperFiles holds codes of the sizes that arXiv:2006.12147 simulates. Each records the command that made it.
//
//go:embed paper/*.qc
var paperFiles embed.FS

func init() {
	for _, q := range []int{16, 32, 64} {
		for _, weight3 := range []int{0, 10, 15, 20} {
			name := fmt.Sprintf("qc-gf%d-c%d", q, weight3)
			description := fmt.Sprintf("After arXiv:2006.12147: 26x52 base, %d columns of weight 3", weight3)
			register(name, description, func() (*code.Code, error) {
				file, err := paperFiles.Open("paper/" + name + ".qc")
				if err != nil {
					return nil, err
				}
				defer file.Close()
				content, err := qcfile.Read(file)
				return content.Code, err
			})
		}
	}
}
