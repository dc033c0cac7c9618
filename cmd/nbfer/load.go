package main

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/nbfer/nbfer/code"
	"github.com/nbfer/nbfer/code/builtin"
	"github.com/nbfer/nbfer/code/format"
)

// codeLoader turns a command's CODE argument into a code.
type codeLoader struct {
	options format.Options
}

// codeFlags adds the flags that say how to read CODE.
func codeFlags(cmd *cobra.Command) *codeLoader {
	l := new(codeLoader)
	cmd.Flags().IntVar(&l.options.Polynomial, "polynomial", 0, "the field's primitive polynomial, such as 0x43")
	return l
}

// load returns the built-in code of that name, or else the code in that file.
func (l *codeLoader) load(cmd *cobra.Command, name string) (*code.Code, error) {
	if c, err := builtin.Lookup(name); !errors.Is(err, builtin.ErrUnknown) {
		return c, err
	}
	c, report, err := format.Open(name, l.options)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is neither a file nor a built-in code; `nbfer codes` lists those", name)
	}
	for _, note := range report.Notes {
		notice(cmd, "%s", note)
	}
	return c, err
}
