package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

const maxListLength = 10000

// numberList is a flag such as --ebn0: numbers and FROM:STEP:TO ranges, separated by commas.
type numberList []float64

func (l *numberList) Type() string { return "LIST" }

func (l *numberList) String() string {
	items := make([]string, len(*l))
	for i, x := range *l {
		items[i] = strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strings.Join(items, ",")
}

func (l *numberList) Set(text string) error {
	*l = nil
	for item := range strings.SplitSeq(text, ",") {
		var parts []float64
		for part := range strings.SplitSeq(item, ":") {
			x, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return fmt.Errorf("%q is not a finite number", part)
			}
			parts = append(parts, x)
		}
		switch len(parts) {
		case 1:
			*l = append(*l, parts[0])
		case 3:
			if err := l.appendRange(parts[0], parts[1], parts[2]); err != nil {
				return err
			}
		default:
			return fmt.Errorf("%q is neither a number nor FROM:STEP:TO, such as 1:0.25:2", item)
		}
	}
	return nil
}

func (l *numberList) appendRange(from, step, to float64) error {
	steps := math.Floor((to-from)/step + 1e-9)
	if step == 0 || steps < 0 {
		return fmt.Errorf("steps of %g do not lead from %g to %g", step, from, to)
	}
	if steps+float64(len(*l)) >= maxListLength {
		return fmt.Errorf("the list has more than %d values", maxListLength)
	}
	for i := range int(steps) + 1 {
		// Rounding makes 1:0.1:2 give the very numbers that 1,1.1,1.2 gives.
		*l = append(*l, math.Round((from+float64(float64(i)*step))*1e12)/1e12)
	}
	return nil
}

// oneCode accepts exactly one argument, the CODE of a command's usage line.
func oneCode(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one CODE, a matrix file or a name from `nbfer codes`; got %d arguments", cmd.Name(), len(args))
	}
	return nil
}
