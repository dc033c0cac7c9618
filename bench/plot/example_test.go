package plot_test

import (
	"bytes"
	"fmt"
	"image/png"
	"log"

	"github.com/nbfer/nbfer/bench/plot"
)

func Example() {
	figure := plot.Figure{
		X: plot.Axis{Label: "E_{b}/N_{0} (dB)"},
		Y: plot.Axis{Label: "Frame error rate", Log: true, Max: new(1.0)},
		Curves: []plot.Curve{{Label: "GF(2^{6})", Points: []plot.Point{
			{X: 1, Y: 0.1, Low: 0.08, High: 0.12},
			{X: 1.5, Y: 2.7e-3, Low: 2.2e-3, High: 3.3e-3},
			{X: 2, High: 3.7e-5}, // no errors: an upper limit
		}}},
	}
	var picture bytes.Buffer
	if err := figure.Write(&picture, plot.PNG); err != nil {
		log.Fatal(err)
	}
	size, err := png.DecodeConfig(&picture)
	fmt.Println(size.Width, size.Height, err)
	// Output: 1200 900 <nil>
}
