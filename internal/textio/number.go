package textio

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Float reads a field as a number. Inf and NaN are numbers, and one too large for a float64 is infinite.
func Float(field string) (float64, error) {
	x, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(respell.Replace(field), 64)
	}
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(field, "_") {
		return 0, fmt.Errorf("%.24q is not a number", field)
	}
	return x, nil
}

// respell rewrites a typeset minus sign and Fortran's exponent letter.
var respell = strings.NewReplacer("\u2212", "-", "D", "e", "d", "e")

// Int reads a field as an integer of at most 32 bits. It may be spelled as a float, as in MATLAB's 1.0000000e+00.
func Int(field string) (int, error) {
	if n, err := strconv.Atoi(field); err == nil && n >= -math.MaxInt32 && n <= math.MaxInt32 {
		return n, nil
	}
	x, err := Float(field)
	switch {
	case err != nil:
		return 0, err
	case x != math.Trunc(x):
		return 0, fmt.Errorf("%.24q is not an integer", field)
	case math.Abs(x) > math.MaxInt32:
		return 0, fmt.Errorf("%.24q is too large", field)
	}
	return int(x), nil
}
