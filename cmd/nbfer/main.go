// Command nbfer builds, analyses, simulates and decodes LDPC codes over GF(2^m).
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	exitFailure     = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// subcommands holds a constructor for each subcommand; each file adds its own.
var subcommands []func() *cobra.Command

// failure marks an error that is not the fault of the flags or the input, such as a full disk.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// failed gives a non-nil err exit status 1. Any other error counts as bad usage or input.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to wind up; a second one kills it.
	context.AfterFunc(ctx, stop)

	root := &cobra.Command{
		Use:           "nbfer",
		Short:         "Build, analyse, simulate and decode LDPC codes over GF(2^m)",
		Long:          "Build, analyse, simulate and decode LDPC codes over GF(2^m).\n\nCODE is a matrix file, or a name that `nbfer codes` lists.",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, newCommand := range subcommands {
		root.AddCommand(newCommand())
	}
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "nbfer: interrupted")
		return exitInterrupted
	}
	// Cobra spreads its suggestions over several lines.
	fmt.Fprintln(os.Stderr, "nbfer:", strings.Join(strings.Fields(err.Error()), " "))
	if errors.As(err, &failure{}) {
		return exitFailure
	}
	return exitBadInput
}
