package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/nbfer/nbfer/decoder"
)

// decoderFlags adds the decoder's flags to a command, and returns the options that they fill.
func decoderFlags(cmd *cobra.Command) *decoder.Options {
	options := &decoder.Options{MaxIterations: decoder.DefaultIterations}
	flags := cmd.Flags()
	flags.Var((*iterationLimit)(&options.MaxIterations), "iters", "most iterations for a frame")
	flags.TextVar(&options.Schedule, "schedule", options.Schedule, "`NAME` of the schedule: layered or flooding")
	flags.TextVar(&options.Precision, "precision", options.Precision, "`BITS` in a message: 32, 64, or auto for 32 with 64 where rounding matters")
	flags.TextVar(&options.Backend, "backend", options.Backend, "`NAME` of the kernels: auto, avx2, neon or portable")
	flags.Var(osdOrder{options}, "osd", "pass frames that do not converge to ordered-statistics decoding of this order, such as 2")
	return options
}

// iterationLimit refuses 0, which the decoder would take for its default.
type iterationLimit int

func (l *iterationLimit) Type() string { return "N" }

func (l *iterationLimit) String() string { return strconv.Itoa(int(*l)) }

func (l *iterationLimit) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("want a whole number, at least 1")
	}
	*l = iterationLimit(n)
	return nil
}

// osdOrder is a flag that turns ordered-statistics decoding on by giving its order.
type osdOrder struct{ *decoder.Options }

func (o osdOrder) Type() string { return "ORDER" }

func (o osdOrder) String() string {
	if !o.OSD {
		return "off"
	}
	return strconv.Itoa(o.OSDOrder)
}

func (o osdOrder) Set(text string) error {
	order, err := strconv.Atoi(text)
	if text != "off" && (err != nil || order < 0) {
		return errors.New("want a whole number from 0 up, or off")
	}
	o.OSD, o.OSDOrder = text != "off", order
	return nil
}
