package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/code/format"
	"github.com/nbfer/nbfer/galois"
)

// codeLoader turns a command's CODE argument into a code.
type codeLoader struct {
	options format.Options
}

// codeFlags adds the flags that say how to read CODE.
func codeFlags(cmd *cobra.Command) *codeLoader {
	l := new(codeLoader)
	choiceFlag(cmd, &l.options.Coefficients, "coefficients", "what the coefficients in the file CODE mean", format.Conventions())
	choiceFlag(cmd, &l.options.Layout, "layout", "the layout of the file CODE, should its content not tell", format.Layouts())
	cmd.Flags().Var((*polynomialValue)(&l.options.Polynomial), "polynomial", "the primitive polynomial of the file CODE, as 0x43, 67 or x^6+x+1")
	return l
}

// load returns the built-in code of that name, or else the code in that file.
func (l *codeLoader) load(cmd *cobra.Command, name string) (*code.Code, error) {
	switch c, err := builtin.Lookup(name); {
	case err == nil:
		return l.acceptBuiltin(cmd, name, c)
	case !errors.Is(err, builtin.ErrUnknown):
		return nil, err
	}
	c, report, err := format.Open(name, l.options)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is neither a file nor a built-in code; `nbfer codes` lists those", name)
	}
	printNotes(cmd, report)
	return c, err
}

func (l *codeLoader) acceptBuiltin(cmd *cobra.Command, name string, c *code.Code) (*code.Code, error) {
	if asked, own := l.options.Polynomial, c.Field().Polynomial(); asked != 0 && asked != own {
		return nil, fmt.Errorf("--polynomial is %#x, but the built-in code %s has %#x", asked, name, own)
	}
	if l.options.Coefficients != "" || l.options.Layout != "" {
		notice(cmd, "--coefficients and --layout describe a file, and have no effect on the built-in code %s", name)
	}
	return c, nil
}

func printNotes(cmd *cobra.Command, report format.Report) {
	for _, note := range report.Notes {
		notice(cmd, "%s", note)
	}
}

// choiceValue is a flag that takes one of a few names.
type choiceValue[T ~string] struct {
	value *T
	names []T
}

func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, names []T) {
	choice := choiceValue[T]{value, names}
	cmd.Flags().Var(choice, name, usage+": "+choice.list())
}

func (c choiceValue[T]) list() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(c.names), "[]"), " ", ", ")
}

func (c choiceValue[T]) Type() string   { return "NAME" }
func (c choiceValue[T]) String() string { return string(*c.value) }

func (c choiceValue[T]) Set(text string) error {
	if *c.value = T(strings.ToLower(text)); !slices.Contains(c.names, *c.value) {
		return fmt.Errorf("want one of %s", c.list())
	}
	return nil
}

// polynomialValue is a flag that takes a primitive polynomial.
type polynomialValue int

func (p *polynomialValue) Type() string { return "POLY" }

func (p *polynomialValue) String() string {
	if *p == 0 {
		return ""
	}
	return fmt.Sprintf("%#x", int(*p))
}

func (p *polynomialValue) Set(text string) error {
	polynomial, ok := parsePolynomial(strings.ToLower(strings.ReplaceAll(text, " ", "")))
	if !ok {
		return errors.New("want hexadecimal such as 0x43, decimal such as 67, or terms such as x^6+x+1")
	}
	_, err := galois.FromPolynomial(polynomial)
	if _, notDecimal := strconv.Atoi(text); err != nil && notDecimal == nil {
		return fmt.Errorf("%w (a bare number is decimal; write 0x%s for hexadecimal)", err, text)
	}
	*p = polynomialValue(polynomial)
	return err
}

func parsePolynomial(text string) (polynomial int, ok bool) {
	if n, err := strconv.ParseUint(text, 10, 31); err == nil {
		return int(n), true
	}
	if n, err := strconv.ParseUint(strings.TrimPrefix(text, "0x"), 16, 31); err == nil {
		return int(n), true
	}
	for term := range strings.SplitSeq(text, "+") {
		switch term {
		case "1":
			term = "x^0"
		case "x":
			term = "x^1"
		}
		digits, isPower := strings.CutPrefix(term, "x^")
		power, err := strconv.ParseUint(digits, 10, 4)
		if !isPower || err != nil {
			return 0, false
		}
		polynomial ^= 1 << power
	}
	return polynomial, true
}
